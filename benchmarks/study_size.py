"""The cost of a case in studies of 20 and 200, and a run that is killed halfway and resumed."""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from timing import COREDRILL, measure

from calibration import read_table

# No two cases share a mesh or a solution.
STUDY = """
hole: core
k: 1.5
nu: 0.2
depth_ratio: 0.8
samples: {cases}
vary: {{kerf_ratio: {{from: 0.02, to: 0.1}}, thickness_ratio: {{from: 3, to: 10}}}}
"""


def command(folder: Path, cases: int, name: str) -> list[str | Path]:
    """Write the config of a study with `cases` cases, and return the command that runs it."""
    (folder / f"{name}.yaml").write_text(STUDY.format(cases=cases), encoding="utf-8")
    return [COREDRILL, "calibrate", folder / f"{name}.yaml", "-o", folder / name]


def tables(output: Path) -> list[Path]:
    """Return the paths of the tables that a study has made so far."""
    return sorted(output.glob("cases/*/calibration.h5"))


def numbers(output: Path) -> list[str]:
    """Return a study's summary and its tables' checksums, to compare two runs."""
    summary = (output / "summary.csv").read_text(encoding="utf-8")
    return [summary, *(read_table(path).checksum for path in tables(output))]


def kill_halfway(words: list[str | Path], output: Path, cases: int) -> None:
    """Kill every process of a run without warning, once it has done half its work."""
    run = psutil.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while len(list(output.glob("work/solutions/*.npz"))) < cases // 2:
        if run.poll() is not None:
            sys.exit("The run ended before it could be killed.")
        time.sleep(0.5)
    for process in [run, *run.children(recursive=True)]:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
    run.wait()


def main(folder: Path) -> None:
    """Time both studies, then kill and resume a third, and check that its numbers are the same."""
    for cases in (20, 200):
        seconds, memory = measure(*command(folder, cases, str(cases)))
        each = seconds / len(tables(folder / str(cases)))
        print(f"{cases} cases: {seconds:.0f} s, {each:.2f} s a case, {memory:.2f} GB", flush=True)
    kill_halfway(command(folder, 200, "killed"), folder / "killed", 200)
    made = len(tables(folder / "killed"))
    seconds, _ = measure(*command(folder, 200, "killed"))
    print(f"killed with 100 cases solved and {made} tabulated; resumed in {seconds:.0f} s")
    if numbers(folder / "killed") != numbers(folder / "200"):
        sys.exit("The resumed study has other numbers.")
    print("The resumed study has the same checksums and the same summary.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
