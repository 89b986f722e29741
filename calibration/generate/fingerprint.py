"""Short digests of settings and source code, so that a change to either reruns a job.

A job's source is its own module and every module of ours that it imports, at any remove. So a
file that is moved or added stays in the digest without being listed anywhere.
"""

import hashlib
import re
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_NOT_INSTALLED = "not installed"
_LIBRARIES = {  # The versions of these libraries affect each job's result.
    "mesh": ["gmsh", "meshio"],
    "solve": ["scikit-fem", "cvxopt"],
    "draw": ["gmsh", "scikit-fem", "cvxopt"],
    "tabulate": ["coredrill"],
    "summarise": ["scipy"],
}
# Parsing every file would be surer, but ten times slower. A test compares the two ways.
_IMPORT = re.compile(
    r"^ *(?:from|import) ((?:calibration|fem|meshes)[\w.]*)(?: import (\([^)]*\)|.*))?",
    re.MULTILINE,
)


def digest(*texts: str) -> str:
    """Return ten hexadecimal digits that stand for the texts."""
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:10]


@cache
def installed_version(library: str) -> str:
    """Return a library's version, or "not installed", as gmsh and cvxopt are on some platforms."""
    try:
        return version(library)
    except PackageNotFoundError:
        return _NOT_INSTALLED


def has_fast_solver() -> bool:
    """Return whether cvxopt is installed, which the solver prefers to scipy."""
    return installed_version("cvxopt") != _NOT_INSTALLED


@cache
def source_digest(job: str) -> str:
    """Digest a job's source files and the versions of its libraries."""
    texts = [_source(path) for path in source_files(job)]
    return digest(*texts, *map(installed_version, _LIBRARIES[job]))


def source_files(job: str) -> list[Path]:
    """List the files that a job may run, with those that it imports inside a function."""
    found: set[Path] = set()
    waiting = [_ROOT / "calibration" / "generate" / "jobs" / f"{job}.py"]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imported_by(path)
    return sorted(found)


@cache
def _source(path: Path) -> str:
    """Return a source file's text, which is read only once."""
    return path.read_text(encoding="utf-8")


@cache
def _imported_by(path: Path) -> list[Path]:
    """List the files of ours that one file imports, with the packages that hold them."""
    modules = {".".join(path.relative_to(_ROOT).parent.parts)}
    for module, names in _IMPORT.findall(_source(path)):
        modules.add(module)
        if _ROOT.joinpath(*module.split(".")).is_dir():  # the names may be modules too
            modules.update(f"{module}.{name}" for name in re.findall(r"\w+", names))
    places = [_ROOT.joinpath(*module.split(".")) for module in modules]
    files = [file for at in places for file in (at.with_suffix(".py"), at / "__init__.py")]
    return [file for file in files if file.is_file()]
