"""Find the block of data among a file's first rows, and the names and units above it.

Most rows near the end of the head are data, so they show its shape: its width, and which columns
hold numbers. The block starts at the first row of that shape. The danger is to leave a damaged
first row in the header, and so lose it. So the block then grows upwards over any row that was
meant to be data, and such a row is reported when the data is read.

Any of the last few rows, a comment included, may hold the names, if it has a word for each column.
The one that names an axis does. Failing that, it is the one nearest to the data that is not units.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile

from pyport.files.errors import SignalFileError, quoted
from pyport.files.names import (
    names_abscissa,
    names_axis,
    names_date,
    names_time,
    setting_role,
    spelled,
)
from pyport.files.tables.cells import (
    Row,
    is_data,
    is_missing,
    is_rule,
    is_unit,
    is_units,
    resembles_data,
)
from pyport.files.tables.settings import is_setting

# How many rows are searched for the start of the data.
HEAD_ROWS = 2000
_SAMPLE_ROWS = 200  # enough to outvote a footer or a few damaged rows
_WORD = re.compile(r"[^\W\d_]{2,}")


@dataclass(frozen=True)
class Shape:
    """What most rows of data look like."""

    width: int
    numeric: tuple[int, ...]  # the columns that hold numbers or times
    is_indented: bool  # the first cell is empty

    def fits(self, row: Row) -> bool:
        """Whether a row has this shape, but for a few missing values."""
        if not self.numeric[-1] < len(row.cells) or row.width > self.width:
            return False
        cells = [row.cells[column] for column in self.numeric]
        lacking = [cell for cell in cells if not is_data(cell)]
        is_filled = 2 * len(lacking) < len(cells) and all(map(is_missing, lacking))
        return is_filled and self.is_indented == (not row.cells[0])

    def count_numbers(self, row: Row) -> int:
        """How many numbers or times a row has where the data has them."""
        return sum(is_data(row.cells[at]) for at in self.numeric if at < len(row.cells))

    def is_sentence(self, row: Row) -> bool:
        """Whether a row is prose. One word, or words beside a number, may be a damaged sample."""
        if self.numeric[-1] < len(row.cells) and row.width <= self.width:
            cells, most_numbers = [row.cells[at] for at in self.numeric], 0
            if is_data(cells[0]):  # nearly every row ends here, which keeps a long table quick
                return False
        else:  # it is split in its own way, so a number may fall under a column by chance
            cells, most_numbers = row.cells, max(len(self.numeric) - 1, 1)
        # A word that is only repeated is a code, such as the MM of a missing value.
        words = set(_WORD.findall(" ".join(x for x in cells if not resembles_data(x))))
        return len(words) > 1 and self.count_numbers(row) <= most_numbers


def find_data(head: Sequence[Row], unit: str, is_whole: bool) -> tuple[int, Shape]:
    """The number of the first row of data, and its shape. `is_whole` says that no rows follow."""
    rows = [row for row in head if row.width and not row.is_comment]
    shape = _usual_shape(rows)
    if not shape and not is_whole:
        raise SignalFileError(
            f"it has no row of numbers up to {unit} {head[-1].number:,}, and the limit for a "
            f"header is {HEAD_ROWS:,} {unit}s or a million characters. Delete some of the header"
        )
    if not shape:
        example = f" (it ends with {quoted(' '.join(rows[-1].cells))})" if rows else ""
        raise SignalFileError(f"it holds no rows of numbers{example}")
    fitting = (index for index, row in enumerate(rows) if shape.fits(row))
    first = next(fitting)
    if _is_settings_table(rows, first):
        first = next(fitting, first)
    while first and _was_meant_as_data(rows, first - 1, shape):
        first -= 1
    return rows[first].number, shape


def footer_note(first: Row, unit: str) -> str:
    """The note on words below the data, which start in the row `first`."""
    return f"Skipped the text below the table, from {unit} {first.number}: {quoted(first.text)}."


def has_axis_name(cells: Sequence[str]) -> bool:
    """Whether one of the cells is what people call an axis."""
    return any(names_axis(cell) or names_abscissa(cell) for cell in cells)


def _usual_shape(rows: Sequence[Row]) -> Shape | None:
    alike: dict[tuple[int, tuple[int, ...]], list[Row]] = {}
    for row in reversed(rows[-_SAMPLE_ROWS:]):
        if numeric := tuple(column for column, cell in enumerate(row.cells) if is_data(cell)):
            alike.setdefault((row.width, numeric), []).append(row)
        elif sum(map(len, alike.values())) > 1 and has_axis_name(row.cells):
            break  # a short table must not be outvoted by a long header
    if not alike:
        return None
    # Settings such as "Gain,2" have fewer numbers than data has, and one long row is no table.
    repeated = [shape for shape, some in alike.items() if len(some) > 1] or list(alike)
    width, numeric = max(repeated, key=lambda shape: len(alike[shape]) * len(shape[1]) ** 2)
    return Shape(width, numeric, is_indented=not alike[width, numeric][0].cells[0])


def _is_settings_table(rows: Sequence[Row], index: int) -> bool:
    """Whether a row of numbers stands alone, with the columns' names still to come below it."""
    below = rows[index + 1].cells if index + 1 < len(rows) else []
    is_repeated = index > 0 and rows[index - 1].cells == below
    return has_axis_name(below) and not any(map(is_data, below)) and not is_repeated


def _was_meant_as_data(rows: Sequence[Row], index: int, shape: Shape) -> bool:
    row = rows[index]
    cells = [row.cells[at] for at in shape.numeric if at < row.width and row.cells[at]]
    if not cells or is_units(row.cells) or is_rule(row, shape.width):
        return False
    if all(map(resembles_data, cells)) and len(cells) == len(shape.numeric):
        return not is_setting(row) or shape.numeric[0] > 0  # settings may stand beside data
    if is_setting(row):
        return False
    if resembles_data(cells[0]):
        filled = list(filter(None, row.cells))
        return 2 * sum(map(resembles_data, filled)) >= len(filled)  # or it is a title
    # A word and then numbers is a spoilt row, unless it names channels or is one of a list.
    if row.width != shape.width or not _is_word_and_number(row) or _names_channels(row):
        return False
    gaps = [below.number - above.number for above, below in pairwise(rows[index : index + 3])]
    is_set_apart = gaps[0] > gaps[-1] or row.cells[0].endswith(":") or "=" in row.text
    return not (is_set_apart or (index and _is_word_and_number(rows[index - 1])))


def _is_word_and_number(row: Row) -> bool:
    return not resembles_data(row.cells[0]) and any(map(is_data, row.cells[1:]))


def _names_channels(row: Row) -> bool:
    """Whether the numbers in a row are names, as in "time,400,450" or "Block,Tick,1,2,strain"."""
    numbers = list(filter(resembles_data, row.cells))
    is_numbered = all(map(str.isdigit, numbers)) and len(set(numbers)) == len(numbers)
    has_words = row.width > len(numbers) + 1 and "=" not in row.text
    return has_axis_name(row.cells[:1]) or (is_numbered and has_words)


_NEAR_ROWS = 4  # names, units, and up to two more rows about each column
_AXIS_AND_UNIT = re.compile(r"\w+ ?(\(.*?\)|\[.*?\])(?![:=]| [:=\d])")


def read_header(
    above: Sequence[Row], shape: Shape, unit: str, is_spaced: bool, widest: int
) -> tuple[list[str], dict[int, str], list[str]]:
    """A name or "" for each column, the units by column, and notes.

    `unit` is "line" or "row". `widest` counts the cells of the longest row of data, even if empty.
    """
    plain = [row for row in above if not row.is_comment and not is_rule(row, shape.width)]
    comments = list(takewhile(lambda row: row.is_comment, reversed(above)))[::-1]
    comments = [row for row in comments if not is_rule(row, shape.width)]
    names, *below = (
        _from_names_down(plain, shape, is_spaced)
        or _from_names_down(comments, shape, is_spaced=True)
        or [_axis_name_alone(comments, shape)]
    )
    if plain and not names.cells and not is_spaced:
        _check_not_too_narrow(plain[-1], shape, unit)

    notes, units = [], None
    if skipped := [row.number for row in plain if row.number < names.number or not names.cells]:
        span = f"{unit}s {skipped[0]} to {skipped[-1]}" if skipped[1:] else f"{unit} {skipped[0]}"
        notes.append(f"Skipped {span}, above the table.")
    while names.width > shape.width and setting_role(names.cells[names.width - 1]):
        names = names._replace(cells=names.cells[: names.width - 1])  # a setting to the right
    if names.width > widest and not _starts_with_axis(names.cells):
        names, *below = _without_label([names, *below], names.width - widest, unit, notes)
    for row in below:
        if units is None and is_units(row.cells[: shape.width]):
            units = row.cells[: shape.width]
            notes.append(f"Took {unit} {row.number} for units, which are not converted.")
        elif not row.is_comment:
            notes.append(f"Skipped {unit} {row.number}, {quoted(row.text)}, below the names.")
    return _padded(names, shape), dict(enumerate(map(spelled, units or []))), notes


def _from_names_down(rows: Sequence[Row], shape: Shape, is_spaced: bool) -> list[Row]:
    """The row of names and those below it, each split into the table's columns; or nothing."""
    near = [_in_columns(row, shape, is_spaced) for row in rows[-_NEAR_ROWS:]]
    fitting = [at for at in range(len(near)) if _could_be_names(near[at:], shape)][::-1]
    named = [at for at in fitting if has_axis_name(near[at].cells) or names_time(near[at].cells[0])]
    # "seconds,volts" names an axis too, but is the units of a row above it that does.
    named.sort(key=lambda at: all(map(is_unit, near[at].cells)))
    if named:
        return near[named[0] :]
    at = len(near) - 1
    while at - 1 in fitting and _describes_row_above(near[at], near[at - 1], shape):
        at -= 1
    return near[at:] if at in fitting else []


def _in_columns(row: Row, shape: Shape, is_spaced: bool) -> Row:
    """Any sentence splits at white space, so there a split counts only if its width is exact."""
    is_aligned_by_tabs = "\t\t" in row.text and sum(map(bool, row.cells)) == shape.width < row.width
    if not (is_spaced or is_aligned_by_tabs):
        return row
    phrases = [re.split(gap, row.text) for gap in (r"\s{2,}|\t", ", *", r"\s+")]
    phrases += [each[1:] for each in phrases if _starts_with_axis(each[1:])]  # behind a label
    words = [cell for cell in row.cells if cell != "|"]  # which may frame a header
    if words[1:] and names_date(words[0]) and names_time(words[1]):  # over one column of stamps
        words[:2] = [" ".join(words[:2])]
    splits = [row.cells[: row.width], words, *(phrases if shape.width > 1 else ())]
    return row._replace(cells=next((x for x in splits if len(x) == shape.width), []))


def _could_be_names(rows: Sequence[Row], shape: Shape) -> bool:
    """Whether the first of `rows`, which reach down to the data, has a name over each number."""
    row, *below = rows
    if row.width <= shape.numeric[-1] or (shape.numeric[0] == 0 and is_setting(row)):
        return False
    cells = [row.cells[column] for column in shape.numeric]
    if not all(cells[1:] or cells):  # a first column of row numbers may go without
        return False
    if not any(map(resembles_data if row.is_comment else is_data, cells)):
        return True
    # Channels may be named by numbers, but "Date,2024-05-01" further up is a setting.
    is_last = all(is_units(each.cells[: shape.width]) for each in below)
    return is_last and _names_channels(row) and ":" not in row.text


def _describes_row_above(row: Row, above: Row, shape: Shape) -> bool:
    """Whether a row holds units, or the same word for several columns, as names would not."""
    cells = list(filter(None, row.cells[: shape.width]))
    return row.number == above.number + 1 and (is_units(cells) or len(set(cells)) < len(cells))


def _axis_name_alone(comments: Sequence[Row], shape: Shape) -> Row:
    """Names with spaces in them cannot be told apart, but the axis and its unit come first."""
    found = _AXIS_AND_UNIT.match(comments[-1].text) if comments and shape.width > 1 else None
    return Row(comments[-1].number, [found[0]]) if found and names_axis(found[0]) else Row(0, [])


def _check_not_too_narrow(row: Row, shape: Shape, unit: str) -> None:
    """Too few names are the sign of decimal commas that were taken for delimiters."""
    is_names = has_axis_name(row.cells) and not any(map(resembles_data, row.cells))
    if is_names and 1 < row.width <= shape.numeric[-1]:
        raise SignalFileError(
            f"{unit} {row.number} has {row.width} names, but the data below it has {shape.width} "
            "cells a row: give each column a name, and quote numbers that hold a comma"
        )


def _starts_with_axis(cells: Sequence[str]) -> bool:
    return has_axis_name(cells[:1]) and not cells[0].endswith((":", "="))


def _without_label(rows: list[Row], surplus: int, unit: str, notes: list[str]) -> list[Row]:
    """The names and the rows below them, when there are `surplus` more names than columns."""
    names, label = rows[0], " ".join(rows[0].cells[:surplus])
    if not (label.endswith((":", "=")) or _starts_with_axis(names.cells[surplus:])):
        notes.append(
            f"Warning: {unit} {names.number} has more names than columns, so none is used."
        )
        return [Row(0, [])]
    notes.append(f"Took {quoted(label)} in {unit} {names.number} for a label, and not for a name.")
    return [x._replace(cells=x.cells[surplus:]) if x.width >= names.width else x for x in rows]


def _padded(row: Row, shape: Shape) -> list[str]:
    names = row.cells[: row.width]
    if names and not names_axis(names[0]):  # so that a number given to --values is a column's
        names = [f"channel {name}" if name.isdigit() else name for name in names]
    return names + [""] * (shape.width - len(names))
