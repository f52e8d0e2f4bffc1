"""Turn the cells of one column (or one row, where data is in rows) into numbers or times."""

import cmath
import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

import numpy as np

from pyport.files.errors import SignalFileError, quoted
from pyport.files.model import Array, Digits, Locate, Samples, Series
from pyport.files.names import spelled, unit_in
from pyport.files.tables.cells import (
    DURATION,
    POLAR,
    Stored,
    StoredTime,
    is_data,
    is_missing,
    is_placeholder,
)
from pyport.files.tables.stamps import STAMP, STAMP_DTYPE, Stamps

_UNSIGNED = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
_REAL = re.compile(rf"[+-]?{_UNSIGNED}")
_COMPLEX = re.compile(rf"(?:[+-]?{_UNSIGNED}[+-](?:{_UNSIGNED})?|[+-]?{_UNSIGNED})j")
# One mark before three digits may be a decimal mark or may group thousands.
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,'’ \xa0\u202f])\d{3}(?:\1\d{3})*(?:\.\d+)?")
_MISSING_IN_DATA = "M", "MM"  # as weather services write it. In a header these are names
_SWAP_MARKS = str.maketrans(".,", ",.")
_REMEDY = "mend it, or start the line with # if it is not data"
_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Notation:
    """How a table writes its numbers."""

    mark: str = "."
    is_given: bool = False  # by --decimal, so that the other mark can only group thousands
    is_doubtful: bool = False  # nothing in the table tells what this mark is for

    def parse(self, cell: str) -> float | complex:
        """The value of a cell, or NaN if it has none. A `ValueError` says what is wrong with it."""
        if is_missing(cell) or cell in _MISSING_IN_DATA:
            return math.nan
        if is_placeholder(cell):
            raise ValueError("is infinite or out of range: mend it, or write NaN if it is missing")
        value = float(cell) if isinstance(cell, Stored) else self._parse_text(cell)
        if not cmath.isfinite(value):
            raise ValueError("is too large for double precision")
        return value

    def _parse_text(self, cell: str) -> float | complex:
        if polar := POLAR.fullmatch(cell):
            level, degrees = (float(part.replace(",", ".")) for part in polar.groups())
            return cmath.rect(
                10 ** (level / 20) if level < 6000 else math.inf, math.radians(degrees)
            )
        is_foreign = self.mark not in cell and not self.is_given
        if (self.is_doubtful or is_foreign) and _TWO_WAYS.fullmatch(cell):
            raise ValueError(
                "is ambiguous, as its mark may be decimal or may group thousands: give "
                "--decimal point or --decimal comma"
            )
        text = self.with_point(cell)
        if _REAL.fullmatch(text):
            return float(text)
        if _GROUPED.fullmatch(text):
            return float(re.sub(r"[^\d.+-]", "", text))
        if text.startswith("(") and text.endswith(")"):
            text = text[1:-1]
        # numpy.savetxt has written a negative imaginary part as "+-".
        text = re.sub(r" ?([+-]) ?", r"\1", re.sub(r"\*?[iIJj]$", "j", text)).replace("+-", "-")
        if _COMPLEX.fullmatch(text):
            return complex(text)
        raise ValueError(self._problem(cell))

    def with_point(self, cell: str) -> str:
        """A cell as Python would write it. Fortran marks an exponent with D."""
        if self.mark == "," and not isinstance(cell, Stored):
            cell = cell.translate(_SWAP_MARKS)
        return cell.replace("D", "e").replace("d", "e")

    def _problem(self, cell: str) -> str:
        if is_data(cell) and (mark := _decimal_mark(cell)) and mark != self.mark:
            return (
                f"has a decimal {_MARK_NAMES[mark]}, but the table is read with decimal "
                f"{_MARK_NAMES[self.mark]}s: mend it, or give --decimal {_MARK_NAMES[mark]}"
            )
        return f"is not a number: {_REMEDY}"

    def digits(self, cells: Iterable[str]) -> Digits:
        """The most decimals and significant digits that any of `cells` prints."""
        decimals, significant, slack = -100, 1, 0.0
        for cell in cells:
            if stamp := STAMP.fullmatch(cell):
                decimals = max(decimals, len(stamp["fraction"] or ""))
                significant = 14  # stamps are never cut to significant digits
                slack = 1e-5 if isinstance(cell, StoredTime) else slack
            elif (
                _REAL.fullmatch(text := self.with_point(cell))
                and len(text.lower().partition("e")[2]) < 5
            ):
                _, figures, exponent = Decimal(text).as_tuple()
                decimals = max(decimals, -int(exponent))
                significant = max(significant, len(figures))
        return Digits(decimals, significant, slack)


def _decimal_mark(cell: str) -> str:
    """The mark that a number's decimals follow, or "" if it has none."""
    if isinstance(cell, Stored) or any(x.fullmatch(cell) for x in (STAMP, POLAR)):
        return ""
    position = max(cell.rfind("."), cell.rfind(","))
    return cell[position] if position >= 0 else ""


def find_notation(cells: Iterable[str], decimal: str | None, delimiter: str | None) -> Notation:
    """The notation that `decimal` names, or else the one that the cells show."""
    if decimal:
        return Notation("," if decimal == "comma" else ".", is_given=True)
    certain, possible = {".": 0, ",": 0}, set()
    for cell in filter(is_data, cells):
        if mark := _decimal_mark(cell):
            possible.add(mark)
            certain[mark] += not _TWO_WAYS.fullmatch(cell)
    if any(certain.values()):
        return Notation("," if certain[","] > certain["."] else ".")
    # Semicolons are the sign of a place where points group thousands.
    return Notation(is_doubtful="," in possible or (delimiter == ";" and "." in possible))


class Column:
    """One series of a table, and the reading of its cells. `sample` is the first few of them."""

    def __init__(
        self,
        index: int,
        name: str,
        sample: Sequence[str],
        notation: Notation,
        kind: str = "column",
        unit: str = "",
    ) -> None:
        self.index = index
        self._notation = notation
        data = list(filter(is_data, sample))
        durations = [found[1] for found in map(DURATION.fullmatch, data) if found]
        self.suffix = f" {durations[0]}" if 2 * len(durations) > len(data) else ""
        self._sample = self._bare(sample)
        stamps = list(filter(None, map(STAMP.fullmatch, data)))
        self.stamps = Stamps(stamps[0]) if 2 * len(stamps) > len(data) else None
        self.is_polar = any(map(POLAR.fullmatch, data))
        self.is_complex = self.is_polar or any(cell.rstrip(")")[-1] in "ijIJ" for cell in data)
        self.series = Series(
            name,
            f"{kind} {index + 1}" + (f" {quoted(name)}" if name else ""),
            cache(self._preview),
            number=index + 1,
            column=kind == "column",
            is_time=bool(self.stamps),
            unit="s" if self.stamps else spelled(self.suffix.strip()) or unit or unit_in(name),
            time_part=self.stamps.part if self.stamps else "",
        )

    def _bare(self, cells: Sequence[str]) -> Sequence[str]:
        if not self.suffix:
            return cells
        return [x.removesuffix(self.suffix + "s").removesuffix(self.suffix) for x in cells]

    def _preview(self) -> Array:
        if self.stamps:
            readings = self.stamps.read(_as_bytes(self._sample))
            return np.asarray(readings[:, np.isnat(readings).sum(axis=0).argmin()])
        # An ambiguous number is reported when it is read in earnest.
        lenient = Notation(self._notation.mark, is_given=True)
        values: list[complex] = []
        for cell in self._sample:
            try:
                values.append(lenient.parse(cell))
            except ValueError:
                values.append(np.nan)
        return np.array(values)

    def convert(self, cells: Sequence[str], locate: Locate) -> Array:
        """The values of `cells`, with NaN or NaT for those that are missing."""
        cells = self._bare(cells)
        if self.stamps:
            times = self.stamps.read(_as_bytes(cells))
            for index in map(int, np.flatnonzero(np.isnat(times).all(axis=1))):
                if not is_missing(cell := cells[index]):
                    problem = self.stamps.problem(cell)
                    raise SignalFileError(f"{locate(index)}: {quoted(cell)} {problem}: {_REMEDY}")
            return times
        with suppress(ValueError):
            return self._convert_plain(cells)
        values = []
        for index, cell in enumerate(cells):
            try:
                values.append(self._notation.parse(cell))
            except ValueError as error:
                raise SignalFileError(f"{locate(index)}: {quoted(cell)} {error}") from error
        return np.array(values)

    def _convert_plain(self, cells: Sequence[str]) -> Array:
        """Convert at once cells that are all plain real numbers; `ValueError` for any others."""
        is_plain = self._notation.mark == "." and not self._notation.is_doubtful
        if not (is_plain or all(isinstance(cell, Stored) for cell in cells)):
            raise ValueError("not plain")
        values = np.array([float(cell or "nan") for cell in cells])
        if np.isinf(values).any() or "_" in "".join(cells):  # Python skips it between digits
            raise ValueError("not plain")
        return values

    def samples(self, values: Array, locate: Locate, is_exact: bool = False) -> Samples:
        """Wrap up the whole column's values."""
        digits = None if is_exact else self._notation.digits(self._sample)
        if not self.stamps:
            return Samples(values, locate, digits)
        readings = values.reshape(-1, len(self.stamps.orders))
        return Samples(readings, locate, digits, self.stamps.orders, self.stamps.doubt)


def _as_bytes(cells: Sequence[str]) -> Array:
    # Newer systems put a narrow no-break space before AM and PM.
    plain = (cell.replace("\u202f", " ").replace("\0", "?") for cell in cells)
    return np.array([cell.encode("ascii", "replace") for cell in plain], STAMP_DTYPE)
