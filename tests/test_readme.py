"""The README's examples run, and print what it shows."""

import re

from tests.support import ROOT, run, spawn

README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_command_prints_what_is_shown(monkeypatch):
    monkeypatch.chdir(ROOT)
    command, shown = re.search(r"\$ coredrill (.*?[^\\])\n(.*?)```", README, re.DOTALL).groups()
    assert run(command.replace("\\", "")).stdout == shown


def test_the_python_example_is_five_lines_and_prints_what_is_shown(tmp_path):
    code = re.search(r"```python\n(.*?)```", README, re.DOTALL)[1]
    (tmp_path / "example.py").write_text(code, encoding="utf-8")
    assert len([line for line in code.splitlines() if line]) <= 5
    assert spawn("python", tmp_path / "example.py", cwd=ROOT).stdout == code.split("# ")[-1]
