"""Every paper's results, recomputed from the validation's tables."""

from collections.abc import Callable

from calibration.generate.validation.turker_pessiki import paper as turker_pessiki
from calibration.generate.validation.workload import Validation
from calibration.report.findings import Paper
from calibration.tables.hdf5 import read_table


def recompute(work: Validation, say: Callable[[str], None]) -> list[Paper]:
    tables = {path.stem: read_table(path) for path in map(work.table, work.plans)}
    topics = []
    for topic in turker_pessiki.topics(tables):
        say(f"Compared {turker_pessiki.NAME}: {topic.title.lower()}")
        topics.append(topic)
    made_from = {name: (table.checksum, table.estimated_error) for name, table in tables.items()}
    return [Paper(turker_pessiki.NAME, turker_pessiki.CITATION, topics, made_from)]
