"""A real SLURM of one node, which listens on loopback only and keeps its state in one folder."""

import contextlib
import os
import secrets
import shutil
import socket
import subprocess
import time
from pathlib import Path

import psutil
import pytest

# Snakemake's executor drops SLURM_CONF, so the config has to stand at its default path.
CONFIG = Path("/etc/slurm/slurm.conf")

_SETTINGS = """\
ClusterName=coredrill-test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge.socket
SlurmUser=root
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
# Without cgroups, this is what kills a job that takes more memory than it asked for.
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherFrequency=1
JobAcctGatherParams=OverMemoryKill
MinJobAge=3600
NodeName={host} NodeAddr=127.0.0.1 CPUs={cpus} RealMemory={memory}
PartitionName=test Nodes={host} Default=YES State=UP
"""


def slurm(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout


@contextlib.contextmanager
def own_config(path, text):
    """Never another's: not even a link that points nowhere is written over, or removed."""
    try:
        file = path.open("x")
    except FileExistsError:
        pytest.fail(f"{path} exists, and this test leaves it alone. Use a machine without SLURM.")
    try:
        with file:
            file.write(text)
        yield
    finally:
        path.unlink()


@contextlib.contextmanager
def one_node_cluster(folder):
    missing = [
        name for name in ("munged", "slurmctld", "slurmd", "sbatch") if not shutil.which(name)
    ]
    if missing or os.geteuid():
        pytest.fail("Run as root, after: apt-get install slurmctld slurmd slurm-client munge")
    if "SLURM_CONF" in os.environ or Path("/run/slurm/conf").exists():
        pytest.fail("This machine already belongs to a SLURM cluster. Use one that does not.")
    settings = _SETTINGS.format(
        host=socket.gethostname().split(".")[0],
        ports=_free_ports(),
        folder=folder,
        cpus=os.cpu_count(),
        memory=psutil.virtual_memory().total // 2**21,
    )
    key = folder / "munge.key"
    key.touch(0o600)
    key.write_bytes(secrets.token_bytes(128))
    files = {"key-file": key, "socket": folder / "munge.socket"}
    files |= {f"{kind}-file": folder / f"munge.{kind}" for kind in ("pid", "log", "seed")}
    for name in ("state", "spool"):
        (folder / name).mkdir()
    with own_config(CONFIG, settings), contextlib.ExitStack() as running:
        options = [f"--{name}={path}" for name, path in files.items()]
        # --force: the folder is private, where munged expects one that every user can enter.
        daemons = [running.enter_context(_daemon("munged", "--foreground", "--force", *options))]
        _wait_until(files["socket"].exists, folder)
        daemons += [running.enter_context(_daemon(name, "-D")) for name in ("slurmctld", "slurmd")]
        running.callback(_cancel_jobs, folder)
        _wait_until(lambda: slurm("sinfo", "--noheader", "--format=%T").strip() == "idle", folder)
        yield daemons


def _free_ports():
    with (
        socket.create_server(("127.0.0.1", 0)) as one,
        socket.create_server(("127.0.0.1", 0)) as two,
    ):
        return one.getsockname()[1], two.getsockname()[1]


@contextlib.contextmanager
def _daemon(*command):
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            process.terminate()
            for survivor in psutil.wait_procs(family, timeout=15)[1]:
                survivor.kill()


def _cancel_jobs(folder):
    slurm("scancel", "--partition=test")
    _wait_until(lambda: not slurm("squeue", "--noheader"), folder)


def _wait_until(condition, folder):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline, f"SLURM does not answer. Its logs are in {folder}."
        time.sleep(0.3)
