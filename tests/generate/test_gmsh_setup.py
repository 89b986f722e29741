"""Set-up on a machine without gmsh's libraries, played by a stand-in gmsh and apt-get."""

import os

import pytest

from tests.support import spawn


@pytest.fixture
def machine(tmp_path):
    (tmp_path / "gmsh.py").write_text(
        f"import os\nif not os.path.exists('{tmp_path}/libGLU'):\n"
        "    raise OSError('libGLU.so.1: cannot open shared object file')"
    )

    def with_apt_get(script):
        for name, body in {"apt-get": script, "sudo": 'shift; exec "$@"'}.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
            (tmp_path / name).chmod(0o755)
        return os.environ | {"PYTHONPATH": str(tmp_path), "PATH": str(tmp_path)}

    return with_apt_get


def test_libraries_are_installed_where_that_is_allowed(machine, tmp_path):
    env = machine(f"echo \"$@\" > '{tmp_path}/libGLU'")
    spawn("python", "-m calibration.generate.gmsh_setup", env=env)
    assert "libglu1-mesa" in (tmp_path / "libGLU").read_text()


@pytest.mark.parametrize(
    "command", [("python", "-m calibration.generate.gmsh_setup"), ("coredrill", "calibrate")]
)
def test_otherwise_the_exact_line_is_printed(machine, tmp_path, command):
    result = spawn(*command, env=machine("exit 100"), cwd=tmp_path, check=False)
    assert result.returncode != 0
    assert "libGLU.so.1" in result.stderr
    assert "sudo apt-get install -y --no-install-recommends libglu1-mesa libgl1" in result.stderr
    assert "Traceback" not in result.stderr
