"""`coredrill validate` recomputes the published results."""

from typing import Any

import click

from calibration.api.validating import validate
from calibration.cli import options
from calibration.cli.output import emit
from calibration.report.findings import NOT_REPRODUCED, UNEXPLAINED, VERDICTS, tally
from calibration.report.listing import columns

_MOST_NAMED = 10


@click.command("validate")
@click.option(
    "-o",
    "--output",
    metavar="DIR",
    default="results/validation",
    help="Folder for the tables, the page and the CSV files. [default: results/validation]",
)
@click.option(
    "--cores", metavar="N", default="all", help="Number of jobs to run at a time. [default: all]"
)
@options.verbose_option
@options.json_option
@click.pass_context
def command(ctx: click.Context, output: str, cores: str, verbose: bool, as_json: bool) -> None:
    """Recompute the published results, and compare each with the printed one.

    Writes the page DIR/index.html, and its numbers as CSV files. This takes a minute or two.

    Exits with status 1 if any difference exceeds its tolerance, unless it is explained by an
    erratum: an error in the paper for which our own checks give evidence.

    \b
    Example:
      coredrill validate -o validation
    """
    found = validate(output, cores=cores, verbose=verbose)
    topics = [
        {
            "paper": paper.name,
            "topic": topic.title,
            **tally(one for exhibit in topic.exhibits for one in exhibit.comparisons),
            "left_out": sum(len(exhibit.left_out) for exhibit in topic.exhibits),
        }
        for paper in found.papers
        for topic in paper.topics
    ]
    errata = [one.title for paper in found.papers for one in paper.errata if one.is_upheld]
    verdict = (
        f"Every difference is within its tolerance, or within the bound of one of {len(errata)} "
        "errata."
    )
    if failures := found.failures:
        verdict = "\n".join([f"{len(failures)} numbers fail:", *failures[:_MOST_NAMED]])
    table = columns([list(row.values()) for row in topics], ["", "", *VERDICTS, "rows left out"])
    result = {"passed": not failures, "topics": list(map(_topic_json, topics)), "errata": errata}
    result |= {name: str(path) for name, path in found.files.items()}
    emit(result, f"{table}\n\n{verdict}\nOpen {found.files['page']}", (), as_json)
    ctx.exit(1 if failures else 0)


def _topic_json(topic: dict[str, Any]) -> dict[str, Any]:
    """Return a topic's counts for --json, with underscores in the keys.

    Programs read "unexplained" as the count of all failures, so it includes "not reproduced".
    """
    renamed = {key.replace(" ", "_"): value for key, value in topic.items()}
    return renamed | {UNEXPLAINED: topic[UNEXPLAINED] + topic[NOT_REPRODUCED]}
