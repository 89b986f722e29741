"""The shipped profile, on a real SLURM: `make test-cluster`."""

import csv
import json
import tempfile
from pathlib import Path

import psutil
import pytest

from calibration import read_table
from tests.cluster.slurm import CONFIG, one_node_cluster, own_config, slurm
from tests.support import spawn

STUDY = "k: 1.5\nnu: 0.2\ndepth_ratio: 0.8\nthickness_ratio: 4\nvary: {kerf_ratio: [0.04, 0.08]}"
# No accounts here, and nobody else to be polite to.
SITE = (
    "--profile slurm -- --slurm-no-account --slurm-status-command squeue "
    "--slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2"
)


@pytest.fixture(scope="module")
def cluster():
    with tempfile.TemporaryDirectory() as folder:  # short, for the socket's sake
        with one_node_cluster(Path(folder)) as daemons:
            yield daemons
        assert not CONFIG.exists()
        assert not [p for p in psutil.process_iter() if p.name().startswith("slurm")]
        assert not any(daemon.is_running() for daemon in daemons)


def submitted(folder):
    """(state, memory, minutes) of the jobs that ran in a folder."""
    lines = slurm("squeue", "--states=all", "--noheader", "--format=%Z|%T|%m|%l").splitlines()
    return [line.split("|")[1:] for line in lines if line.startswith(f"{folder}|")]


def test_a_config_that_is_there_is_left_alone(tmp_path):
    path = tmp_path / "slurm.conf"
    path.write_text("theirs")
    with pytest.raises(pytest.fail.Exception, match="leaves it alone"), own_config(path, "ours"):
        pass
    assert path.read_text() == "theirs"


@pytest.mark.cluster
def test_the_daemons_listen_on_loopback_only(cluster):
    listening = [c for d in cluster for c in d.net_connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}


@pytest.mark.cluster
def test_a_study_gives_the_numbers_of_a_local_run(cluster, tmp_path):
    (tmp_path / "study.yaml").write_text(STUDY)
    found = {}
    for name, how in (("local", ""), ("queued", SITE)):
        run = spawn("coredrill", f"calibrate study.yaml --json -o {name} {how}", cwd=tmp_path)
        cases = json.loads(run.stdout)["cases"]
        found[name] = [read_table(tmp_path / case["table"]).checksum for case in cases]
        found[name] += [(tmp_path / name / f).read_text() for f in ("summary.csv", "off_by.csv")]
    assert found["queued"] == found["local"]
    jobs = submitted(tmp_path / "queued")
    # Two cases, five probes, the through-hole that the cases share, and the summary: of 31 jobs.
    assert [state for state, _, _ in jobs] == ["COMPLETED"] * 9
    assert not any("UNLIMITED" in job or "0" in job for job in jobs)


@pytest.mark.cluster
def test_a_failing_case_is_tried_again_with_more_and_loses_no_other(cluster, tmp_path):
    (tmp_path / "study.yaml").write_text("hole: through\nk: 1.5\nvary: {thickness_ratio: [1, 2]}")
    (tmp_path / "out/logs/cases/thickness_ratio-2/calibration.log/blocked").mkdir(parents=True)
    run = spawn("coredrill", f"calibrate study.yaml -o out {SITE}", cwd=tmp_path, check=False)
    assert run.returncode == 1
    assert "Not made: cases/thickness_ratio-2/calibration.h5" in run.stderr
    with (tmp_path / "out" / "summary.csv").open() as file:
        assert {row["case"]: row["status"] for row in csv.DictReader(file)} == {
            "thickness_ratio-1": "done",
            "thickness_ratio-2": "unfinished",
        }
    failed = [job for job in submitted(tmp_path / "out") if job[0] == "FAILED"]
    first, second, third = sorted(int(memory.removesuffix("M")) for _, memory, _ in failed)
    assert (second, third) == (2 * first, 4 * first)
