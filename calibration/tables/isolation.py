"""Call a function in a process of its own, so that it can neither hang nor crash the caller."""

import faulthandler
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import Any, TypeVar

Result = TypeVar("Result")
_STARTED = b"coredrill has started the call\n"


def call_isolated(function: Callable[..., Result], *arguments: Any, seconds: float) -> Result:
    """Return what the function returns, or raise what it raises.

    ChildProcessError means that the function crashed, or ran for more than `seconds`. The time
    that Python takes to start is not counted, because a network file system can make it long.
    """
    try:
        printed = subprocess.run(
            [sys.executable, "-P", "-m", __name__],
            input=pickle.dumps((function, arguments, seconds)),
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            capture_output=True,
            check=False,
        ).stdout
    except OSError:
        printed = b""
    _, started, answer = printed.partition(_STARTED)
    if not started:  # A program that embeds Python may be unable to start another Python.
        return function(*arguments)
    try:
        outcome: Result | Exception = pickle.loads(answer)
    except (EOFError, pickle.UnpicklingError):
        raise ChildProcessError("reading it hangs or crashes") from None
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _answer_call() -> None:
    """Take a call from standard input, and write its outcome to standard output."""
    function, arguments, seconds = pickle.load(sys.stdin.buffer)
    sys.stdout.buffer.write(_STARTED)
    sys.stdout.buffer.flush()
    # This timer runs outside the interpreter, so it also ends a loop inside a C library.
    faulthandler.dump_traceback_later(seconds, exit=True)
    try:
        outcome = function(*arguments)
    except Exception as error:
        outcome = error
    faulthandler.cancel_dump_traceback_later()
    pickle.dump(outcome, sys.stdout.buffer)
    sys.stdout.buffer.flush()


if __name__ == "__main__":
    _answer_call()
