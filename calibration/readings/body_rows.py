"""Pick out a sheet's rows of readings, without blank rows or any text below the table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from calibration.errors import InputError
from calibration.readings.sheet import HEADER_WITHIN, Rows, Sheet

NO_READING = {"", "-", "na", "n/a", "#n/a", "#nv", "nan", "-nan", "null"}
_NUMBERS_ONLY = re.compile(r"[-+0-9.,eE \n]*")
_NUMERIC = re.compile(r"\s*[-+=]?[.,]?[0-9]")
_SUMMARY = re.compile(
    r"^[ \t]*(?:mean|average|avg|median|m(?:ax|in)(?:imum)?|sum|totals?|std|sd)(?:[ :.]|$)",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass
class Body:
    """The rows of a sheet that hold something in a wanted column. Iterate over it to get them."""

    sheet: Sheet
    wanted: Sequence[int]
    numeric: Sequence[int]
    """The indices of those wanted columns that hold numbers."""
    footer_line: int | None = None
    """The line on which the text below the table starts, once the iteration has reached it."""
    footer: list[str] = field(default_factory=list)
    """The first lines of the text below the table."""
    _count: int = 0
    _follows_blank: bool = False

    def __iter__(self) -> Iterator[Rows]:
        """Yield the rows of readings, a chunk at a time."""
        width, first = len(self.sheet.header), min(self.numeric)
        for rows in self.sheet.chunks:
            starts = [cells[first] if len(cells) == width else "" for cells in rows.cells]
            is_plain = all(map(str.strip, starts)) and _NUMBERS_ONLY.fullmatch("\n".join(starts))
            if is_plain and self.footer_line is None and not _SUMMARY.match(rows.cells[-1][0]):
                self._count, self._follows_blank = self._count + len(starts), False
                yield rows
                continue
            kept = [row for row in zip(rows.lines, rows.cells, strict=True) if self._is_row(*row)]
            if kept:
                yield Rows([line for line, _ in kept], [cells for _, cells in kept])

    def _is_row(self, line: int, cells: list[str]) -> bool:
        """Return whether a line is a row of readings, and record any text below the table."""
        if not "".join(cells).strip():
            self._follows_blank = True
            return False
        own = [cells[index].strip() if index < len(cells) else "" for index in sorted(self.numeric)]
        if self.footer_line is not None:
            if all(map(_NUMERIC.match, own)) and not _SUMMARY.match(cells[0]):
                raise InputError(
                    f"line {self.footer_line} is text, but more readings follow on line {line}. "
                    "Keep one table in the file, or start the text with #."
                )
            if len(self.footer) < HEADER_WITHIN:
                self.footer.append(" ".join(cells))
            return False
        if self._count and self._starts_footer(cells, own):
            self.footer_line, self.footer = line, [" ".join(cells)]
            return False
        self._check_width(line, cells)
        self._follows_blank = False
        is_row = any(cells[index].strip() for index in self.wanted)
        if is_row:
            self._count += 1
        return is_row

    def _starts_footer(self, cells: list[str], own: list[str]) -> bool:
        """Return whether a line starts the text below the table, and is no row with a bad cell."""
        # This is a label, such as "Mean", beside a summary of the columns.
        if 0 not in self.wanted and _SUMMARY.match(cells[0]):
            return True
        is_short = len(cells) <= min(self.numeric)
        label = cells[0].strip() if is_short else own[0]
        is_text = re.match(r"[^\W\d]|[-=*_`]{3}", label) is not None
        if not is_text or label.casefold() in (*NO_READING, *self.sheet.missing):
            return False
        has_all_others = all(map(_NUMERIC.match, own[1:]))
        return self._follows_blank or not has_all_others or _SUMMARY.match(label) is not None

    def _check_width(self, line: int, cells: list[str]) -> None:
        """Refuse a row whose cells do not line up with the header's."""
        width, delimiter, last = len(self.sheet.header), self.sheet.delimiter, max(self.wanted)
        # With spaces, a short row may mean a name of two words, which shifts the columns after it.
        may_be_shifted = delimiter == " " and len(cells) < width and last >= len(self.wanted)
        if len(cells) <= last or "".join(cells[width:]).strip() or may_be_shifted:
            cure = "Each row needs a cell under every column, even an empty one."
            if may_be_shifted:
                cure += " Join the words of a name with _."
            if delimiter == "," and len(cells) > width:
                cure = (
                    "With decimal commas, or commas between thousands, separate the columns with "
                    "semicolons."
                )
            raise InputError(
                f"line {line} has {len(cells)} cells, but the header has {width}. {cure}"
            )
