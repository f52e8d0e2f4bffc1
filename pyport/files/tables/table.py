"""A table with a sample in each row, from text or a sheet: offer its columns, read its rows."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pyport._wording import counted, listed
from pyport.files import limits
from pyport.files.errors import SignalFileError, quoted
from pyport.files.manifest import CSV_HEADER
from pyport.files.model import PREVIEW, Array, Contents, Samples, Series
from pyport.files.names import complex_part, unit_in
from pyport.files.tables import arrangements
from pyport.files.tables.cells import Row, is_decoration, resembles_data
from pyport.files.tables.columns import Column, find_notation
from pyport.files.tables.layout import find_data, footer_note, has_axis_name, read_header
from pyport.files.tables.settings import Settings
from pyport.files.tables.splitting import Delimiter


class ColumnBuffer:
    """Unlike a list of blocks that is joined at the end, it fills fresh memory only once."""

    def __init__(self) -> None:
        self._bytes = bytearray()
        self._dtype = np.dtype(float)

    def append(self, values: Array) -> None:
        dtype = np.result_type(self._dtype, values) if self._bytes else values.dtype
        if dtype != self._dtype:  # as when the first complex number comes late
            self._bytes, self._dtype = bytearray(self.whole().astype(dtype).tobytes()), dtype
        self._bytes += values.astype(dtype, copy=False).tobytes()

    def whole(self) -> Array:
        return np.frombuffer(self._bytes, self._dtype)


_SETTINGS_ROWS = 30  # that are searched for settings to the left of the data


@dataclass(frozen=True)
class Block:
    """The values in a stretch of rows."""

    rows: Sequence[int]  # the number of each row that held a sample
    columns: list[Array]
    empty_rows: Sequence[int] = ()


class Table:
    """A table as its `head` shows it. `unit` is "line" or "row"."""

    def __init__(
        self,
        head: Sequence[Row],
        is_whole: bool,
        unit: str,
        delimiter: Delimiter,
        decimal: str | None,
    ) -> None:
        limits.check_columns(head[-1].width if head else 0)
        self._unit, self._is_spaced = unit, delimiter is None
        self.start, self.shape = find_data(head, unit, is_whole)
        above = [row for row in head if row.number < self.start and row.width]
        body = [x for x in head if x.number >= self.start and x.width and not x.is_comment]
        widest = max(len(row.cells) for row in body)
        header = read_header(above, self.shape, unit, self._is_spaced, widest)
        self.names, self._units, self._notes = header
        self._others: dict[str, str] = {}
        samples = self._samples_of_data(
            [x for x in body[:PREVIEW] if not self.shape.is_sentence(x)]
        )
        cells = (cell for sample in samples.values() for cell in sample)
        self.notation = find_notation(cells, decimal, delimiter)
        if self.notation.mark == "," and not decimal:
            self._notes.append("Read commas as decimal marks.")
        beside = [Row(x.number, x.cells[: self.shape.numeric[0]]) for x in body[:_SETTINGS_ROWS]]
        self._settings = Settings(above + beside, unit, self._is_spaced)
        self._columns = [self._column(index, sample) for index, sample in samples.items()]
        self._could_be_wrapped = len(samples) == self.shape.width and arrangements.could_be_wrapped(
            [column.series for column in self._columns]
        )
        self._end: Row | None = None
        self._footer: Row | None = None  # the first row of words below the data
        self._may_end_short = False

    def _samples_of_data(self, rows: list[Row]) -> dict[int, list[str]]:
        """The first cells of each column that holds data, or was meant to."""
        samples = {}
        for index, name in enumerate(self.names):
            sample = [row.cells[index] if index < len(row.cells) else "" for row in rows]
            # A column with faults must stay on offer, or its sound neighbour would be picked.
            is_data = index in self.shape.numeric or complex_part(name)
            if is_data or sum(map(resembles_data, sample)) > (0 if name else len(sample) / 2):
                samples[index] = sample
            elif name:
                self._others[name] = f"column {index + 1}, with no numbers"
        if self._others:
            names = listed(map(quoted, self._others), 5)
            self._notes.append(f"Left out {names}, where the first rows have no numbers.")
        return samples

    def _column(self, index: int, sample: list[str]) -> Column:
        name = self.names[index]
        named = unit_in(name)
        own = self._units.get(index) or named
        if named and own != named:
            self._notes.append(f"Took {quoted(name)} to be in {own}, as its row of units says.")
        column = Column(index, name, sample, self.notation, unit=own)
        if self._is_spaced and column.stamps and " " in sample[0]:
            self._notes.append(f"Counted {quoted(sample[0])} as one column, number {index + 1}.")
        if not column.series.unit:
            is_first = index == self.shape.numeric[0]
            is_axis = has_axis_name([name]) or (is_first and column.series.advances())
            stated = self._settings.axis_unit if is_axis else self._settings.unit_of(index + 1)
            column.series = replace(column.series, unit=stated)
        return column

    def contents(
        self, read: Callable[[list[Column]], Iterable[Block]], notes: list[str], hint: str = ""
    ) -> Contents:
        """Offer the columns. `read` gives the blocks of the whole table for those picked."""
        by_series = {column.series: column for column in self._columns}

        def load(picked: Sequence[Series], may_end_short: bool = False) -> list[Samples]:
            self._end, self._footer, self._may_end_short = None, None, may_end_short
            columns = [by_series[series] for series in picked]
            return self._join(columns, read(columns))

        self._notes[:0] = notes
        settings = self._settings.numbers(self.notation)
        found = Contents(
            list(by_series), load, self._others, self._notes, hint=hint, settings=settings
        )
        if self._could_be_wrapped:
            return arrangements.unwrapped(found, lambda: load(found.series, may_end_short=True))
        return found

    @property
    def has_ended(self) -> bool:
        """Whether a closing mark or a footer has been read, after which any data is an error."""
        return self._end is not None

    def convert(self, rows: Iterable[Row], columns: list[Column]) -> Block:
        """Check and convert rows one by one."""
        empty: list[int] = []
        kept = list(self._data_rows(rows, empty))
        if not kept:
            return Block((), [], empty)

        def values(column: Column) -> Array:
            at, label = column.index, column.series.label
            cells = [row.cells[at] if at < len(row.cells) else "" for row in kept]
            return column.convert(cells, lambda i: f"{self._unit} {kept[i].number}, {label}")

        numbers = np.array([row.number for row in kept])
        return Block(compact(numbers), [values(column) for column in columns], empty)

    def _data_rows(self, rows: Iterable[Row], empty: list[int]) -> Iterator[Row]:
        least, most = self.shape.width, len(self.names)
        for row in rows:
            if row.is_comment or row.number < self.start:
                continue
            # A lone pair of quotes is how a single column marks a missing value.
            if not row.width and not (most == len(row.cells) == 1 and self._unit == "line"):
                empty.append(row.number)
            elif not row.cells[0][-1:].isdigit() and is_decoration(row, least):
                self._end = self._end or row
            elif self.shape.is_sentence(row) or (self._end and not self.shape.count_numbers(row)):
                self._end = self._end or row
                self._footer = self._footer or row
            elif self._end:
                raise self._ragged(self._end, "is in the middle of the data")
            elif len(row.cells) < least and self._may_end_short:
                self._end = row
                yield row
            elif len(row.cells) < least or row.width > most:
                count, usual = (row.width, most) if row.width > most else (len(row.cells), least)
                raise self._ragged(row, f"has {counted(count, 'cell')}, not {usual}")
            else:
                yield row

    def _ragged(self, row: Row, problem: str) -> SignalFileError:
        hint = (
            f". {arrangements.HINT}" if self._could_be_wrapped and not self._may_end_short else ""
        )
        return SignalFileError(
            f"{self._unit} {row.number}: {quoted(' | '.join(row.cells[:30]))} {problem}: mend it, "
            f"or start it with # if it is not data{hint}"
        )

    def _join(self, columns: list[Column], blocks: Iterable[Block]) -> list[Samples]:
        parts = [ColumnBuffer() for _ in columns]
        rows: list[Sequence[int]] = []
        offsets, empty = [0], array("q")
        for block in blocks:
            empty.extend(block.empty_rows)
            if len(block.rows):
                rows.append(block.rows)
                offsets.append(offsets[-1] + len(block.rows))
                limits.check_numbers(offsets[-1] * len(columns))
                for part, values in zip(parts, block.columns, strict=True):
                    part.append(values)
        if not rows:
            raise SignalFileError("it holds no rows of numbers")
        if self._footer:
            self._notes.append(footer_note(self._footer, self._unit))
        empty_count = bisect_left(empty, rows[-1][-1])  # those below the data do not count
        # Text with an empty line after every line has had its line ends doubled.
        is_doubled = empty_count == offsets[-1] - 1 and offsets[-1] > 2
        if empty_count and not is_doubled and len(columns) == 1:
            self._report_empty_row(empty[0])
        unit = self._unit

        def locate(index: int) -> str:
            index = range(offsets[-1])[index]
            block = bisect_right(offsets, index) - 1
            return f"{unit} {rows[block][index - offsets[block]]}"

        is_exact = tuple(self.names) == CSV_HEADER
        return [c.samples(parts.pop(0).whole(), locate, is_exact) for c in columns]

    def _report_empty_row(self, number: int) -> None:
        """With no axis to show a gap, an empty row may be a sample that is missing."""
        if len(self._columns) == 1:
            raise SignalFileError(
                f"{self._unit} {number} is empty, which in a single column may be a missing value: "
                "fill it in or delete it"
            )
        self._notes.append(f"Skipped empty rows, from {self._unit} {number}, as holding no sample.")


def compact(numbers: Array) -> Sequence[int]:
    """Ascending row numbers, in no memory if they have no gaps."""
    if numbers[-1] - numbers[0] == len(numbers) - 1:
        return range(int(numbers[0]), int(numbers[-1]) + 1)
    return array("q", numbers.tolist())
