"""summarise SETTINGS FOLDER: write a study's summary, sensitivities and plots."""

import json
import sys

from calibration.generate.study.summary import write_summary
from calibration.generate.workload import parse_workload


def main(settings: str, folder: str) -> None:
    work = parse_workload(json.loads(settings) | {"output": folder})
    assert work.study is not None
    write_summary(work, work.study)
    work.summary_receipt.touch()


if __name__ == "__main__":
    main(*sys.argv[1:])
