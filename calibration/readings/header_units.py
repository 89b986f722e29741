"""Units as files state them: in a column's header, or in a block of text above it."""

import re
from collections.abc import Mapping

from calibration import units
from calibration.errors import InputError
from calibration.readings.sheet import Sheet

BRACKETED_UNIT = r"[ _,]*[(\[]\s*(?P<bracketed>[^)\]]*?)\s*[)\]]"
UNIT = rf"(?:[ _/,]+(?P<bare>[^\s(\[]+)|{BRACKETED_UNIT})?"

_KINDS = (units.LENGTHS, units.STRAINS, units.STRESSES, units.FORCES, units.MOMENTS, units.BRIDGE)
_KNOWN = {unit.casefold() for kind in (*_KINDS, units.PIXELS) for unit in kind}
_UNIT_WORDS = "units?|einheit(?:en)?|(?:values|dimensions|readings) (?:are )?in"
_ABOUT_UNITS = re.compile(rf"(?<![a-z])(?:{_UNIT_WORDS})(?![a-z])", re.IGNORECASE)
_WORD = re.compile(r"[^\s,;:=|\"()\[\]]+")


def name_and_unit(cell: str) -> tuple[str, str | None]:
    """Split a header such as "U1 [µm]", "Depth, mm" or "depth_mm" into its name and unit."""
    match = re.fullmatch(f"(.+?){BRACKETED_UNIT}", cell)
    if match and not match["bracketed"].isdigit():
        return match[1], None if match["bracketed"] in ("", "-") else match["bracketed"]
    for gap in re.finditer(r"(?<=.)(?:[ _/,]+(?:in +(?=\S))?)", cell):
        if cell[gap.end() :].casefold() in _KNOWN:
            return cell[: gap.start()], cell[gap.end() :]
    return cell, None


def unit_in_preamble(sheet: Sheet, index: int, known: Mapping[str, float]) -> str | None:
    """Return a column's unit if the text above the header states it, and refuse it if unclear.

    A line that speaks of units may have one in each column's place, or name the column, or give
    one unit of each kind.
    """
    name = name_and_unit(sheet.names[index])[0].casefold()
    by_column, general = [], []
    for line in filter(_ABOUT_UNITS.search, sheet.preamble.split("\n")):
        cells = [cell.strip(' "#[]') for cell in line.rstrip().split(sheet.delimiter or "\t")]
        if sheet.delimiter != " " and _ABOUT_UNITS.match(cells[0]) and not _units(cells[0], known):
            # The line's label, such as "Units", has an extra cell or takes the first column's.
            shift = len(cells) - len(sheet.names)
            if shift in (0, 1) and index + shift > 0:
                by_column += _units(cells[index + shift], known)
                continue
        parts = re.split(r"[,;\t]+", line.rstrip(",;\t "))
        is_one_statement = len(parts) == 2 and not _units(parts[0], known)  # as in "U1 unit,µm"
        for part in [line] if is_one_statement else parts:
            is_own = name and re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", part.casefold())
            if is_own:
                by_column += _units(part.casefold().replace(name, "", 1), known)[:1]
            elif not _names_another(part, sheet):
                general += _units(part, known)
    found = by_column or general
    if len({units.unit_factor(unit, known) for unit in found}) > 1:
        raise InputError(
            f"the text above the header gives the units {', '.join(dict.fromkeys(found))}, so the "
            f"unit of {sheet.names[index]!r} is not clear. Write it in the header, or in --columns."
        )
    return found[0] if found else None


def _names_another(text: str, sheet: Sheet) -> bool:
    """Return whether some text mentions the name of any of the sheet's columns."""
    names = {name_and_unit(name)[0].casefold() for name in sheet.names}
    return any(word in names for word in re.findall(r"[^\W_]+", text.casefold()))


def _units(text: str, known: Mapping[str, float]) -> list[str]:
    """Return the words of a text that are known units, spelt as in `known`."""
    spelling = {unit.casefold(): unit for unit in known if unit}
    words = [word.rstrip(".").casefold() for word in _WORD.findall(text)]
    following = [*words[1:], ""][: len(words)]
    return [
        spelling[word]
        for word, after in zip(words, following, strict=True)
        if word in spelling and not (word == "in" and f"in {after}" in text.casefold() and after)
    ]
