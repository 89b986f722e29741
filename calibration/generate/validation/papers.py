"""Every paper's results, recomputed from the validation's tables."""

from collections.abc import Callable

from calibration.generate.validation.burcharth import paper as burcharth
from calibration.generate.validation.goodman import paper as goodman
from calibration.generate.validation.saltarin import paper as saltarin
from calibration.generate.validation.turker_pessiki import paper as turker_pessiki
from calibration.generate.validation.turker_pessiki.tables import CONFIGS
from calibration.generate.validation.workload import Validation
from calibration.report.findings import Paper
from calibration.tables.hdf5 import read_table

_TABLES_OF = {turker_pessiki: list(CONFIGS), saltarin: [], goodman: ["jack"], burcharth: []}


def recompute(work: Validation, say: Callable[[str], None]) -> list[Paper]:
    paths, papers = {path.stem: path for path in map(work.table, work.plans)}, []
    for paper, names in _TABLES_OF.items():
        tables, topics = {name: read_table(paths[name]) for name in names}, []
        for topic in paper.topics(tables):
            say(f"Compared {paper.NAME}: {topic.title.lower()}")
            topics.append(topic)
        made_from = {name: (one.checksum, one.estimated_error) for name, one in tables.items()}
        papers.append(Paper(paper.NAME, paper.CITATION, topics, made_from))
    return papers
