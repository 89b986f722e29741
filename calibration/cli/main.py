"""The `coredrill` command."""

import signal
import sys
import threading
from collections.abc import Iterator, MutableMapping
from importlib import import_module
from typing import Any

import click

from calibration.cli.streams import spell_missing_signs
from calibration.errors import InputError, PipelineError

_NAMES = (
    *("cache", "calibrate", "compare", "constants", "dilatometer", "export", "info"),
    *("invert", "jack", "overcore", "plan", "predict", "section", "validate"),
)


class _LoadedOnUse(MutableMapping[str, click.Command]):
    """The commands by name. Only the one that runs is imported, so that it starts sooner."""

    def __init__(self) -> None:
        """List every command's name, without importing any of them."""
        self._commands: dict[str, click.Command | None] = dict.fromkeys(_NAMES)

    def __getitem__(self, name: str) -> click.Command:
        """Return a command, and import its module if that has not been done."""
        return self._commands[name] or import_module(f"calibration.cli.{name}").command

    def __setitem__(self, name: str, command: click.Command) -> None:
        """Register a command under a name, as click's `add_command` does."""
        self._commands[name] = command

    def __delitem__(self, name: str) -> None:
        """Remove a command from the group."""
        del self._commands[name]

    def __iter__(self) -> Iterator[str]:
        """Iterate over the commands' names, without importing them."""
        return iter(self._commands)

    def __len__(self) -> int:
        """Return the number of commands, imported or not."""
        return len(self._commands)


class _Refusal(click.ClickException):
    """Bad input, which click prints as one message before it exits with status 2."""

    exit_code = 2


class _Commands(click.Group):
    """The group of commands. It shows bad input or a failed calibration with no traceback."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        """Prepare the output streams for signs that they cannot encode, and then run."""
        spell_missing_signs()  # This is done here, because --help prints before any command runs.
        return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        """Run the chosen command, and turn our two kinds of error into click's own."""
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _Refusal(str(error)) from error
        except PipelineError as error:
            raise click.ClickException(str(error)) from error


@click.group(
    cls=_Commands,
    commands=_LoadedOnUse(),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="coredrill")
def main() -> None:
    """Stress in concrete from core drilling: make calibration tables, and invert readings.

    Lengths are in mm and stresses in MPa, unless you give a unit. A length that is called a ratio
    is divided by the hole's radius.

    \b
    Example:
      coredrill invert readings.csv --layout C --hole-diameter 100 --circle-diameter 150 \\
          --thickness 300 --E 30GPa --nu 0.2
      coredrill calibrate --k 1.5 --nu 0.2 --thickness-ratio 4 -o slab
    """
    if threading.current_thread() is threading.main_thread():
        # Exiting by an exception stops the pipeline's jobs and removes their temporary files.
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
