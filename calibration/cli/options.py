"""Option types, and the options that several commands share."""

import functools
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from calibration.errors import InputError
from calibration.inversion.layouts import LAYOUTS
from calibration.inversion.measurement import Setup
from calibration.parameters import HOLES
from calibration.readings.units import LENGTHS, STRESSES, parse_quantity
from calibration.tables.hdf5 import read_table
from calibration.tables.table import Table


class Quantity(click.ParamType[Any]):
    """A number, or with `many` a comma-separated list, converted to mm or MPa."""

    def __init__(
        self, name: str, units: Mapping[str, float], *, many: bool = False, infinite: bool = False
    ) -> None:
        self.name = f"{name},..." if many else name
        self.units, self.many, self.infinite = units, many, infinite

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not isinstance(value, str):
            return value
        items = value.split(",") if self.many else [value]
        try:
            numbers = tuple(self._parse(item) for item in items)
        except InputError as error:
            self.fail(str(error), param, ctx)
        with_unit = [bool(re.search(r"[0-9.]\s*[^\W\d]+\s*$", item)) for item in items]
        if any(with_unit) and not all(with_unit):
            self.fail("give a unit with every value of the list, or with none.", param, ctx)
        return numbers if self.many else numbers[0]

    def _parse(self, text: str) -> float:
        if self.infinite and text.strip().lower() == "inf":
            return math.inf
        return parse_quantity(text, self.units)


NUMBER, NUMBERS = Quantity("number", {}), Quantity("number", {}, many=True)
LENGTH = Quantity("length", LENGTHS)
HOLE = click.Choice(HOLES, case_sensitive=False)

Command = Callable[..., None]


def _read_table(_: click.Context, __: click.Parameter, path: Path | None) -> Table | None:
    return None if path is None else read_table(path)


json_option = click.option("--json", "as_json", is_flag=True, help="Print only JSON.")
nu_option = click.option("--nu", type=NUMBER, required=True, help="Poisson's ratio.")
hole_option = click.option(
    "--hole", type=HOLE, help="[default: core, unless the table holds only a through-hole]"
)
table_option = click.option(
    "--table",
    type=click.Path(path_type=Path),
    metavar="FILE",
    callback=_read_table,
    help="A calibration.h5 made by `coredrill calibrate`.",
)

_SETUP_OPTIONS = (
    click.option("--layout", required=True, help=f"Gauge layout: {' '.join(LAYOUTS)}."),
    click.option("--hole-diameter", type=LENGTH, required=True, help="Outside of the cut."),
    click.option("--circle-diameter", type=LENGTH, required=True, help="Of the measuring points."),
    click.option(
        "--E", "E", type=Quantity("stress", STRESSES), required=True, help="Young's modulus."
    ),
    nu_option,
    hole_option,
    click.option("--kerf", type=LENGTH, help="Width of the cut. [default: the table's]"),
    click.option(
        "--thickness",
        type=Quantity("length", LENGTHS, infinite=True),
        help="Of the slab. [default: the table's]",
    ),
)


def setup_options(command: Command) -> Command:
    """Add the geometry and material options, and pass them on as one argument, `setup`."""

    @functools.wraps(command)
    def with_setup(**options: Any) -> None:
        setup = Setup(**{field.name: options.pop(field.name) for field in fields(Setup)})
        command(setup=setup, **options)

    decorated: Command = with_setup
    for option in reversed(_SETUP_OPTIONS):
        decorated = option(decorated)
    return decorated
