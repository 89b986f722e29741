"""summarise SETTINGS FOLDER: write a study's summary, sensitivities and plots."""

import json
import sys

from calibration.generate.any_workload import any_workload
from calibration.generate.borehole import summary as borehole
from calibration.generate.borehole.workload import BoreholeWork
from calibration.generate.study.summary import write_summary


def main(settings: str, folder: str) -> None:
    work = any_workload(json.loads(settings) | {"output": folder})
    if isinstance(work, BoreholeWork):
        borehole.write_summary(work)
    else:
        assert work.study is not None
        write_summary(work, work.study)
    work.summary_receipt.touch()


if __name__ == "__main__":
    main(*sys.argv[1:])
