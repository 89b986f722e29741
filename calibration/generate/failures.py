"""After a failed run: which tables are missing, and where each one's log is."""

import sys
from pathlib import Path

from calibration.generate.workload import Workload

_MOST_NAMED = 20


def report_failures(work: Workload) -> None:
    """A study's finished cases are summarised all the same."""
    missing = [name for name in work.plans if not work.is_made(name)]
    try:
        if work.study and missing:
            from calibration.generate.study.summary import write_summary  # slow to import

            write_summary(work, work.study)
    finally:
        _name(work, missing)


def _name(work: Workload, missing: list[str]) -> None:
    logs = {name: _log_of_failure(work, name) for name in missing}
    named = sorted(missing, key=lambda name: logs[name] is None)[:_MOST_NAMED]
    lines = [
        f"Not made: {work.table(name)}\n  "
        + (f"log: {log.resolve()}" if (log := logs[name]) else "not started")
        for name in named
    ]
    if len(missing) > len(named):
        lines.append(
            f"And {len(missing) - len(named)} more, which summary.csv marks as unfinished."
        )
    print(*lines, sep="\n", file=sys.stderr)


def _log_of_failure(work: Workload, table: str) -> Path | None:
    """The first that shows an error; else, as after a kill, the last that was written."""
    batches, logs = work.plans[table].by_solution.values(), work.folder / "logs"
    paths = [logs / f"mesh/{batch.mesh_name}.log" for batch in batches]
    paths += [logs / f"solve/{batch.solution_name}.log" for batch in batches]
    paths += [logs / f"{table}.log"]
    written = [path for path in paths if path.is_file()]
    failed = (path for path in written if b"Traceback" in path.read_bytes())
    return next(failed, max(written, key=lambda path: path.stat().st_mtime, default=None))
