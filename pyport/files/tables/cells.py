"""What a cell looks like. These tests find the table; they never give a cell its value."""

import re
from typing import NamedTuple

from pyport.files.tables.stamps import STAMP
from pyport.files.units import KNOWN


class Row(NamedTuple):
    """The cells of a line or a sheet's row, trimmed of white space."""

    number: int
    cells: list[str]
    is_comment: bool = False
    text: str = ""  # of a comment, which may be set out in another way than the table

    @property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width


class Stored(str):
    """A number that a spreadsheet holds as a number, so that it has no decimal mark to doubt."""

    __slots__ = ()


class StoredTime(str):
    """A stamp made from a spreadsheet's count of days, whose last microseconds are noise."""

    __slots__ = ()


_UNSIGNED = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][+-]?\d+)?"
_NUMBER = re.compile(
    rf"[+-]?{_UNSIGNED}(?<!,)"
    rf"|\(?(?:[+-]?{_UNSIGNED} ?(?:\+-|[+-]) ?(?:{_UNSIGNED})?|[+-]?{_UNSIGNED})\*?[ijIJ]\)?"
    r"|[+-]?\d{1,3}(?:(?:,\d{3})+\.\d+|(?:\.\d{3})+,\d+|(?:['’\xa0\u202f]\d{3})+(?:[.,]\d+)?)"
)
DURATION = re.compile(rf"[+-]?{_UNSIGNED} (sec|min|hr|day|yr)s?")
# A level and a phase, as circuit simulators write them. The degree sign may have been misdecoded.
POLAR = re.compile(rf"\(([+-]?{_UNSIGNED}) ?dB, ?([+-]?{_UNSIGNED})[^\x00-\x7f]{{1,2}}\)")
LOCAL_DATE = re.compile(
    r"(?:\d\d?([./-])\d\d?\1\d{2,4}|\d{4}([./-])\d\d?\2\d\d?"
    r"|\d\d?[ -][A-Z][a-z]{2,8}[ -]\d{2,4}|[A-Z][a-z]{2,8} \d\d?, \d{4})"
    r"(?:[ T]+\d\d?:[\d:.]+(?: ?[AP]M)?)?"
)
# The error values of spreadsheets start with "#", but are not comments.
SHEET_ERROR = r"#(?:N/A|NV|DIV/0!|NAME\?|[A-Z]+!|#+(?=[,;\t] *[-+\d]))"
_PLACEHOLDER = re.compile(
    rf"{SHEET_ERROR}|[+-]?(?:nan|inf|infinity|∞|1\.#\w+)|n/?a|<na>|n\.a\.|nat|null|none|nil|missing"
    r"|err|error|invalid|overload|overflow|overrange|ovld|-+|[–—.]|\?+|\*+",
    re.IGNORECASE,
)
_SPOILT = re.compile(r"[^\w\[]{0,3}\d[\W\d]*(?:[^\W\d][\W\d]*){0,3}")
_DECORATION = re.compile(
    r"[-=_~*+|: ]{3,}|```\w*|[\[<*/ ]*(?:end|eof|end[ _]?(?:of)?[ _]?(?:data|file))[\]>*. ]*",
    re.IGNORECASE,
)


def is_data(cell: str) -> bool:
    """Whether a cell is a number or a time, in any of the ways that people write them."""
    forms = _NUMBER, STAMP, LOCAL_DATE, DURATION, POLAR
    return len(cell) < 800 and any(form.fullmatch(cell) for form in forms)


def is_placeholder(cell: str) -> bool:
    """Whether a cell stands for a value that is missing."""
    return _PLACEHOLDER.fullmatch(cell) is not None


def resembles_data(cell: str) -> bool:
    """Whether a cell is data, or was meant to be: "1.5", "n/a", "1.5 V", "<0.1"."""
    return is_data(cell) or is_placeholder(cell) or _SPOILT.fullmatch(cell[:100]) is not None


def is_unit(cell: str) -> bool:
    """Whether a cell is a common unit, or anything in brackets."""
    is_bracketed = cell[:1] + cell[-1:] in ("()", "[]") and not POLAR.fullmatch(cell)
    return bool(is_bracketed or KNOWN.fullmatch(cell)) and not is_placeholder(cell)


def is_decoration(row: Row, width: int) -> bool:
    """Whether a row of a table `width` wide is a ruled line, a code fence or a mark of the end."""
    # Dashes or stars in every cell stand for missing values.
    if row.width >= width and all(map(is_placeholder, row.cells[: row.width])):
        return False
    return _DECORATION.fullmatch(" ".join(row.cells[:100]).strip()) is not None
