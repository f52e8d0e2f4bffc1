"""What the cells above a table, or to its left, say of its step, its start and its units."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import takewhile, zip_longest

from pyport.files.errors import quoted
from pyport.files.model import Setting
from pyport.files.names import setting_role
from pyport.files.tables.cells import Row, is_data
from pyport.files.tables.numbers import Notation
from pyport.files.units import CYCLES, SECONDS, spelled, unit_in

_QUANTITY = re.compile(r"([+-]?[\d.,]+(?:[eE][+-]?\d+)?) *([^\W\d][\w/]*)?")
_AXIS_UNIT = re.compile(r"(x|horizontal)[ _]?(units?|dimension)([ _]label)?", re.IGNORECASE)
_VALUES_UNIT = re.compile(r"(y|vertical)[ _]?units?([ _]label)?", re.IGNORECASE)
_WIDEST = 200


class Preamble:
    """A setting's value follows its name, in the same cell or the next, or stands below it."""

    def __init__(self, rows: Sequence[Row], unit: str) -> None:
        self._entries = [
            (name, cells, column, f"{quoted(name)} in {unit} {row.number}")
            for row, below in zip_longest(rows, rows[1:], fillvalue=Row(0, []))
            for name, cells, column in _entries(row, below)
        ]
        stated = (cells[0] for name, cells, *_ in self._entries if _AXIS_UNIT.fullmatch(name))
        self._axis_units = [spelled(each) for each in stated if each.casefold() != "time"]
        # One with a prefix may be the unit of the screen's divisions, with the samples in seconds.
        self.axis_unit = next((each for each in self._axis_units if each in ("s", "Hz")), "")

    def unit_of(self, column: int) -> str:
        """The unit that is stated for the values in a column, counted from 1."""
        for name, cells, first, _ in self._entries:
            if _VALUES_UNIT.fullmatch(name):
                own = cells[column - first :][:1] if column >= first else []
                unit = cells[0] if len(set(cells)) == 1 else "".join(own)
                return spelled(unit.rpartition(":")[2])
        return ""

    def settings(self, notation: Notation) -> list[Setting]:
        """The numbers that may make a time base, with NaN for one that cannot be read."""
        axis_unit, is_time = self.axis_unit, not self._axis_units
        found = []
        for name, cells, first, label in self._entries:
            role = setting_role(name)
            usual = "Hz" if role.endswith("rate") else "s"
            cells = _rejoined(cells)
            is_row = len(cells) > 1 and all(map(is_data, cells))
            texts = cells if is_row else [" ".join(cells[: 1 + _is_unit("".join(cells[1:2]))])]
            for column, text in enumerate(texts if role else [], first):
                if not (quantity := _QUANTITY.fullmatch(text)):
                    continue
                unit = spelled(quantity[2] or "") or unit_in(name)
                is_assumed = is_time and not unit
                unit = usual if is_assumed else unit or (axis_unit if usual == "s" else "")
                try:
                    value = notation.parse(quantity[1]).real
                except ValueError:
                    value = math.nan
                found.append(
                    Setting(name, value, unit, label, quantity[1], column * is_row, is_assumed)
                )
        return found


def is_setting(row: Row) -> bool:
    """Whether a row is a telling name and its value, and so no header."""
    name, value = [*row.cells, ""][:2]
    return bool(_QUANTITY.fullmatch(value) if setting_role(name) else _AXIS_UNIT.fullmatch(name))


def _rejoined(cells: list[str]) -> list[str]:
    """Undo the delimiter's work on "44,100 Hz" or "0,5", which must not be read as 44 or 0."""
    pieces = list(takewhile(lambda cell: cell.lstrip("+-").isdigit(), cells))
    count = len(pieces) + "".join(cells[len(pieces) :])[:1].isdigit()
    is_split = pieces and len(set(cells[:count])) > 1
    return [",".join(cells[:count]), *cells[count:]] if is_split else cells


def _is_unit(cell: str) -> bool:
    return spelled(cell) in (*SECONDS, *CYCLES.values())


def _entries(row: Row, below: Row) -> Iterator[tuple[str, list[str], int]]:
    """Each telling name in a row, the cells of its value, and the first one's column."""
    cells = row.cells[: min(row.width, _WIDEST)]
    # White space as the delimiter may have split the name too.
    name, *value = re.split("[:=]", " ".join(cells), maxsplit=1)
    if value and _is_telling(name.strip()) and len(name.strip()) > len(cells[0]):
        cells = [name, *value[0].split()]
    for index, cell in enumerate(cells):
        name, *value = (part.strip() for part in re.split("[:=]", cell, maxsplit=1))
        if not _is_telling(name):
            continue
        following = [each for each in (*value, *cells[index + 1 :]) if each]
        if following and (_QUANTITY.fullmatch(following[0]) or not setting_role(name)):
            yield name, following, index + 2
        elif index < below.width and is_data(below.cells[index]):
            yield name, [below.cells[index]], index + 1


def _is_telling(name: str) -> bool:
    return bool(setting_role(name) or _AXIS_UNIT.fullmatch(name) or _VALUES_UNIT.fullmatch(name))
