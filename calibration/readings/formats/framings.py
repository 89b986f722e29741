"""Text formats that frame their table: where the names, the units and the rows stand.

Every pattern is a regular expression, in which ^ and $ match at each line.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Framing:
    """How to find the table in one program's text files."""

    name: str
    signature: str
    """The pattern that recognises the format at the start of a file."""
    header: str
    """The header's pattern. Its group `names` holds the names, and any group `units` the units."""
    names: str = r"\g<names>"
    """A template that makes the names from the header's match, for a file that has no names."""
    delimiter: str | None = None
    """The delimiter between the names, or None if it is the same as in the rows."""
    units: str | None = None
    """The pattern of a line above the header that has a unit for each column."""
    first_row: str = "^"
    """The pattern that matches at the first row below the header."""
    passed_over: str | None = None
    """The pattern of lines that stand among the rows but hold no readings."""
    end: str | None = None
    """The pattern that matches where the table ends."""
    renames: tuple[tuple[str, str], ...] = ()
    """Patterns to replace in a column's name, each with its replacement."""
    missing: tuple[str, ...] = ()
    """What the program writes for a reading that it could not take."""
    test_keys: tuple[str, ...] = ()
    """Columns that together name a test, if one table can hold several."""


_ROW_OF_NUMBERS = r"^[ \t]*[-+]?[0-9][-+0-9.,eE \t;|]*$"
_QUOTED = r'"[^"\n]*" *'
_DAVIS_START = r"\A#(?:DaVis|nCorr) [^\"\n]*"
_DAVIS_XY = rf'{_QUOTED}"(?P<x>[^"\n]*)" *{_QUOTED}"(?P<y>[^"\n]*)" *'
_DAVIS_MOVE = rf'{_QUOTED}"(?P<u>[^"\n]*)" *$'
_XYUV = "x [\\g<x>]\ty [\\g<y>]\tu [\\g<u>]\tv [\\g<u>]"

FRAMINGS = (
    Framing(
        name="HBK catman",
        signature=r"HBM_CATMAN_DATAFILE",
        header=r"^MAXLINES:.*\n(?:[ \t;,]*\n)*(?P<names>.*)\n(?P<units>.*)",
        first_row=_ROW_OF_NUMBERS,
        renames=((r"\s+CH=[0-9]+$", ""),),
        missing=("-1000000",),
    ),
    Framing(
        name="LabVIEW measurement file",
        signature=r"LabVIEW Measurement",
        header=r"^(?P<names>X_Value.*)",
        units=r"^Y_Unit_Label.*",
        passed_over=r"^[A-Za-z*].*",  # each segment may have a header of its own
        missing=("inf", "-inf"),
    ),
    Framing(
        name="Campbell TOA5",
        signature=r'"?TOA5\b',
        header=r"\A.*\n(?P<names>.*)\n(?P<units>.*)\n.*",
        renames=((r"(?i)_(?:avg|smp)(?=\(|$)", ""), (r"\(([0-9]+)\)$", r"\1")),
        missing=("inf", "-inf", "7999", "-7999", "-6999", "-2147483648"),
    ),
    Framing(
        name="AGS4 pressuremeter data",
        signature=r'\s*"?GROUP"?[,;\t]',
        header=r'^"?GROUP"?[,;\t]"?PMTD\b.*\n(?P<names>"?HEADING.*)\n(?P<units>"?UNIT.*)',
        first_row=r'^"?DATA\b',
        end=r'^"?GROUP\b',
        test_keys=("LOCA_ID", "PMTG_DPTH", "PMTG_TESN"),
    ),
    Framing(
        name="DaVis",
        signature=rf"(?=#DaVis){_DAVIS_START}{_DAVIS_XY}{_DAVIS_MOVE}",
        header=_DAVIS_START + _DAVIS_XY + _DAVIS_MOVE,
        names=_XYUV,
        delimiter="\t",
    ),
    Framing(
        name="Ncorr",
        signature=r"#nCorr ",
        header=_DAVIS_START + _DAVIS_XY + _DAVIS_MOVE,
        names=_XYUV,
        delimiter="\t",
    ),
    Framing(
        name="DaVis 10",
        signature=r'#DaVis [^"\n]*"[^"\n]*"[;,\t]"',
        header=_DAVIS_START + r'(?P<names>".*)',
        renames=((r"^V([xyz])\b", r"\1-displacement"),),
    ),
    Framing(
        name="Tecplot, as from DaVis",
        signature=r"(?:TITLE\s*=.*\n)?VARIABLES\s*=",
        header=r"^VARIABLES\s*=\s*(?P<names>.*)",
        delimiter=",",
        first_row=_ROW_OF_NUMBERS,
        renames=((r"^V([xyz])\b", r"\1-displacement"),),
    ),
)
