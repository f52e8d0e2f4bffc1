"""Find the table among a file's first rows: where its data starts, and what its columns are called.

The danger is to take a damaged first row for a heading and drop it. So a row above the first sound
one counts as data unless it is clearly something else, and then fails where all data is checked.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from pyport.files.errors import SignalFileError, quoted
from pyport.files.names import names_abscissa, names_axis
from pyport.files.tables.cells import (
    Row,
    is_data,
    is_decoration,
    is_unit,
    resembles_data,
)
from pyport.files.tables.preamble import is_setting
from pyport.files.units import spelled

_SAMPLE_ROWS = 200
_MAX_HEADING_ROWS = 4


@dataclass(frozen=True)
class Layout:
    """The shape of a table that has a sample in each row."""

    start: int  # the number of the first row of data
    names: list[str]  # one for each column, empty where there is no header
    least_width: int  # a row with fewer cells is ragged, as is one with more than there are names
    numeric: list[int]  # the columns that hold numbers or times
    notes: list[str]
    units: dict[int, str]  # by column, from a row of units


def find_layout(head: Sequence[Row], unit: str, is_spaced: bool) -> Layout:
    """Lay out the table that starts in `head`. `unit` is "line" or "row"."""
    rows = [row for row in head if row.width and not row.is_comment]
    width, numeric = _usual_shape(rows)
    settings = _count_settings(rows, numeric)
    first = next(
        index
        for index, row in enumerate(rows)
        if all(column < row.width and is_data(row.cells[column]) for column in numeric)
        and row.width <= width
        and index >= settings
    )
    while first and _is_damaged_data(rows, first - 1, width, numeric):
        first -= 1
    start = rows[first].number
    above = [row for row in rows[:first] if not _is_rule(row, width)]
    above[-2:] = _within_table(above[-2:], width)

    notes = []
    units: list[str] = []
    header = _find_header(above, width, numeric, is_spaced)
    if header:
        for row in above[above.index(header) + 1 :]:
            if not _is_units(row):
                raise SignalFileError(
                    f"{unit} {row.number}: {quoted(' '.join(row.cells))} is below the header but "
                    f"is neither numbers nor units: mend it, or start it with # if it is not data"
                )
            notes.append(f"Took {unit} {row.number} for units, which are not converted.")
            units = units or row.cells
        if header.width <= numeric[-1]:
            raise SignalFileError(
                f"{unit} {start} has {width} cells, but the header in {unit} {header.number} has "
                f"{header.width}: give each column a name, and quote numbers that hold a comma"
            )
        above = above[: above.index(header)]
    else:
        header, units = _commented_header(head, start, width)
    if above:
        span = f"{unit} {above[0].number}"
        span = span if len(above) == 1 else f"{unit}s {above[0].number} to {above[-1].number}"
        notes.insert(0, f"Skipped {span}, above the table.")
    names = header.cells[: header.width] if header else []
    names += [""] * (width - len(names))
    by_column = {index: spelled(cell) for index, cell in enumerate(units)}
    return Layout(start, names, width, numeric, notes, by_column)


def _within_table(rows: list[Row], width: int) -> list[Row]:
    """Mend the last two rows above the data, if they are names and units.

    Settings may stand to their right, and channels may be named by bare numbers.
    """
    if len(rows) < 2 or not _is_units(units := rows[1]._replace(cells=rows[1].cells[:width])):
        return rows
    names = rows[0]
    if any(map(is_data, rows[1].cells[width:])):
        names = names._replace(cells=names.cells[:width])
    elif rows[1].width > width:
        return rows
    if names.width == width and names_abscissa(names.cells[0]):
        # So that a number given to --values is always a column's.
        names = names._replace(cells=[f"channel {x}" if x.isdigit() else x for x in names.cells])
    return [names, units]


def _usual_shape(rows: Sequence[Row]) -> tuple[int, list[int]]:
    """The width and the numeric columns of most rows of data."""
    shapes: Counter[tuple[int, tuple[int, ...]]] = Counter()
    for row in reversed(rows[-_SAMPLE_ROWS:]):
        numeric = tuple(column for column, cell in enumerate(row.cells) if is_data(cell))
        if numeric:
            shapes[row.width, numeric] += 1
        elif shapes.total() > 1 and _has_axis_name(row):
            break  # a short table must not be outvoted by a long preamble
    if not shapes:
        example = f" (it ends with {quoted(' '.join(rows[-1].cells))})" if rows else ""
        raise SignalFileError(f"it holds no rows of numbers{example}")
    # Settings such as "Gain,2" have fewer numbers than data has.
    width, numeric = max(shapes, key=lambda shape: shapes[shape] * len(shape[1]) ** 2)
    return width, list(numeric)


def _count_settings(rows: Sequence[Row], numeric: list[int]) -> int:
    """Rows such as "Samples,24,24" pass for data where the data's first cell is empty."""
    for index, (row, below) in enumerate(pairwise(rows)):
        if not row.cells[0] or resembles_data(row.cells[0]):
            break
        is_data_below = below.width > numeric[-1] and all(is_data(below.cells[x]) for x in numeric)
        if (
            _is_header(row, numeric)
            and _has_axis_name(row)
            and is_data_below
            and not below.cells[0]
        ):
            return index
    return 0


def _is_damaged_data(rows: Sequence[Row], index: int, width: int, numeric: list[int]) -> bool:
    row = rows[index]
    cells = [row.cells[column] for column in numeric if column < row.width]
    if _is_units(row) or _is_rule(row, width):
        return False
    filled = [cell for cell in cells if cell]
    if filled and all(map(resembles_data, filled)):
        return True
    lead = row.cells[0]
    if not any(map(is_data, filled)) or names_axis(lead) or lead.endswith((":", "=")):
        return False
    if resembles_data(lead) or not lead:
        return True
    # It is a word and a number: a setting, or a row whose first cell is spoilt.
    if index and _is_header(rows[index - 1], numeric) and rows[index - 1].width == width:
        return True
    gaps = [below.number - above.number for above, below in pairwise(rows[index : index + 3])]
    is_set_apart = gaps[0] > gaps[-1]
    return row.width == width and not is_set_apart


def _is_rule(row: Row, width: int) -> bool:
    """Whether a row above the data is decoration, which includes long dashes under each name."""
    is_underline = any("----" in cell for cell in row.cells)
    return is_decoration(row, row.width + 1 if is_underline else width)


def _is_units(row: Row) -> bool:
    others = [cell for cell in row.cells if cell not in ("", "-") and not is_unit(cell)]
    return any(map(is_unit, row.cells)) and not any(map(resembles_data, others))


def _is_header(row: Row, numeric: list[int]) -> bool:
    """Whether a row has a name over each numeric column. An index column may go without."""
    needed = [column for column in numeric if column or len(numeric) == 1]
    if row.width <= numeric[-1] or not all(row.cells[column] for column in needed):
        return False
    if not numeric[0] and is_setting(row):
        return False
    return names_axis(row.cells[0]) or not any(is_data(row.cells[column]) for column in numeric)


def _find_header(above: list[Row], width: int, numeric: list[int], is_spaced: bool) -> Row | None:
    near = above[-_MAX_HEADING_ROWS:][::-1]
    # Any sentence splits at white space, so there only the exact width makes a header.
    fitting = [
        row for row in near if _is_header(row, numeric) and (row.width == width or not is_spaced)
    ]
    named = [row for row in fitting if _has_axis_name(row)]
    # "Date,2024-05-01" in a preamble is no header, so a row that is not the last must be all names.
    if named and (named[0] is near[0] or not any(map(resembles_data, named[0].cells))):
        return named[0]
    if near and not is_spaced and 1 < near[0].width < width and _has_axis_name(near[0]):
        return near[0]
    if len(fitting) > 1 and fitting[:2] == near[:2]:
        # In a single column, a word below a word is more likely a spoilt value than a header.
        is_lone_word = width == 1 and " " not in near[1].cells[0]
        is_adjacent = near[0].number == near[1].number + 1
        if is_adjacent and (_is_units(near[0]) or is_lone_word):
            return near[1]
    if fitting and fitting[0] is near[0]:
        return near[0]
    if len(near) > 1 and near[1] in fitting:
        return None if any(map(resembles_data, near[1].cells)) else near[1]
    return None


def _has_axis_name(row: Row) -> bool:
    return any(names_axis(cell) or names_abscissa(cell) for cell in row.cells)


def _commented_header(head: Sequence[Row], start: int, width: int) -> tuple[Row | None, list[str]]:
    """The comment just above the data as a header, as savetxt writes it, and the units below it."""
    earlier = [row for row in head if row.number < start and row.width]
    if not earlier or not earlier[-1].is_comment:
        return None, []
    last = _as_names(earlier[-1], width)
    if last and _is_units(last) and not _has_axis_name(last) and len(earlier) > 1:
        return (
            _as_names(earlier[-2], width) if earlier[-2].is_comment else None
        ) or last, last.cells
    return last, []


def _as_names(comment: Row, width: int) -> Row | None:
    words = comment.cells[0].split() if comment.width == 1 else comment.cells[: comment.width]
    phrases = [re.split(form, comment.text) for form in (r"\s{2,}|\t", ", *") if width > 1]
    for cells in (words, *phrases):
        if len(cells) == width and not any(map(resembles_data, cells)):
            return Row(comment.number, cells)
    # Names with spaces cannot be told apart, but the axis and its unit come first.
    first = re.match(r"\w+ ?(\(.*?\)|\[.*?\])(?![:=]| [:=\d])", comment.text)
    return Row(comment.number, [first[0]]) if first and width > 1 and names_axis(first[0]) else None
