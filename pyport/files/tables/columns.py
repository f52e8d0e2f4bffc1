"""Turn the cells of one column (or one row, where data is in rows) into numbers."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from pyport.files.errors import SignalFileError, quoted
from pyport.files.model import Array, Locate, Samples, Series
from pyport.files.tables.cells import DURATION, LOCAL_DATE, POLAR, Stored, is_data
from pyport.files.tables.numbers import Notation
from pyport.files.tables.stamps import STAMP, Stamps, seconds_from_first
from pyport.files.units import spelled, unit_in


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
        self.parts = [self]  # the columns whose values add up to the series
        self._notation = notation
        data = list(filter(is_data, sample))
        durations = [found[1] for found in map(DURATION.fullmatch, data) if found]
        self.suffix = f" {durations[0]}" if 2 * len(durations) > len(data) else ""
        self._sample = self._bare(sample)
        stamps = list(filter(STAMP.fullmatch, data))
        self.stamps = Stamps(stamps[0]) if 2 * len(stamps) > len(data) else None
        self.is_polar = any(map(POLAR.fullmatch, data))
        self.is_complex = self.is_polar or any(cell.rstrip(")")[-1] in "ijIJ" for cell in data)
        self._parse: Callable[[str], complex] = self.stamps.one if self.stamps else notation.parse
        self.series = Series(
            name,
            f"{kind} {index + 1}" + (f" {quoted(name)}" if name else ""),
            cache(self._preview),
            number=index + 1,
            column=kind == "column",
            is_time=bool(self.stamps) or (bool(data) and all(map(LOCAL_DATE.fullmatch, data))),
            unit="s" if self.stamps else spelled(self.suffix.strip()) or unit or unit_in(name),
        )

    def join_dates(self, dates: "Column") -> bool:
        """If these are clock times and those dates, make both series stand for the two together."""
        if not (self.stamps and dates.stamps) or self.stamps.has_date or dates.stamps.has_clock:
            return False
        self.stamps.is_beside_dates = True
        self.parts = dates.parts = [dates, self]
        preview = cache(lambda: dates._preview() + self._preview())
        label = f"{dates.series.label} with {self.series.label}"
        self.series = replace(self.series, label=label, preview=preview)
        dates.series = replace(dates.series, is_spare=True)
        return True

    def _bare(self, cells: Sequence[str]) -> Sequence[str]:
        if not self.suffix:
            return cells
        return [x.removesuffix(self.suffix + "s").removesuffix(self.suffix) for x in cells]

    def _preview(self) -> Array:
        # An ambiguous number is reported when it is read in earnest.
        parse = self._parse if self.stamps else Notation(self._notation.mark, True).parse
        values = []
        for cell in self._sample:
            try:
                values.append(parse(cell))
            except ValueError:
                values.append(np.nan)
        return np.array(values)

    def convert(self, cells: Sequence[str], locate: Locate) -> Array:
        """The values of `cells`, with time stamps in nanoseconds."""
        cells = self._bare(cells)
        try:
            return self.stamps.many(cells) if self.stamps else self._convert_plain(cells)
        except ValueError:
            pass
        values = []
        for index, cell in enumerate(cells):
            try:
                values.append(self._parse(cell))
            except ValueError as error:
                shown = quoted(cell) if cell else "the empty cell"
                raise SignalFileError(f"{locate(index)}: {shown} {error}") from error
        return np.array(values)

    def _convert_plain(self, cells: Sequence[str]) -> Array:
        """Convert at once cells that are all plain real numbers; `ValueError` for any others."""
        is_plain = self._notation.mark == "." and not self._notation.is_doubtful
        # Python would skip an underscore between digits.
        if not (is_plain or all(isinstance(cell, Stored) for cell in cells)) or "_" in "".join(
            cells
        ):
            raise ValueError("not plain")
        values = np.array(list(map(float, cells)))
        if not np.isfinite(values).all():
            raise ValueError("not finite")
        return values

    def samples(self, values: Array, locate: Locate, is_exact: bool = False) -> Samples:
        """Wrap up the whole column's values."""
        digits = None if is_exact else self._notation.digits(self.parts[-1]._sample)
        if self.stamps:
            values = seconds_from_first(self.stamps.past_midnight(values))
        return Samples(values, locate, digits)
