"""Notes on a file that reads well, but may not mean what it was taken to mean."""

import re
from itertools import takewhile

import numpy as np

from pyport._wording import listed
from pyport.files.model import PREVIEW, Array, Contents, Locate, Samples, Series
from pyport.files.names import SECONDS, names_axis, names_date, names_time
from pyport.files.spacing import find_gap
from pyport.files.times import longest_jump, unpacked

_UNIX_TIMES = 6e8, 4.2e9  # the seconds since 1970 of the years from 1989 to 2103
_USUAL_CODE = re.compile(r"-?(99+\.?9*0?|9\.9+1?e\+\d+|3276[78]\.0|65535\.0)")
# How far a code lies from all other values, in spans of those. A buoy's 999 for a direction in
# degrees is under two spans away, and the flat top of a clean pulse can be a few.
_FAR_FOR_USUAL_CODE, _FAR_FOR_ANY = 0.5, 3
# The ways to pack a time into one number. Here j is the day of the year.
_PACKINGS = (
    *("yyyymm", "yyyymmdd", "yyyymmddHH", "yyyymmddHHMM", "yyyymmddHHMMSS", "yyyyjjj"),
    *("ddmmyyyy", "mmddyyyy", "yymmdd", "yymmddHH", "yymmddHHMM", "HHMMSS", "HHMM"),
)
_LEAST_VALID_SHARE = 0.9  # of packed times, as a logger may write a wild one
_JUMPS_EXPLAINED = 1.5  # months and years are not quite even, so a small gain says nothing
_MOST_BARE_SETTINGS = 4  # a count, a step, a start and a scale
_FAR_FOR_A_HEADER = 1000  # times the largest sample. A spike at a record's start is seldom so high.
_LEAST_BARE_COUNT = 10  # a smaller number is too often a sample


def wrong_count(contents: Contents, values: Series, size: int) -> list[str]:
    """A warning if the header counts the samples, and no count of it fits."""
    counts = [x for x in contents.settings if x.is_count and x.column in (0, values.number)]
    if not counts or any(each.value == size for each in counts):
        return []
    return [
        f"Warning: {counts[0].label} is {counts[0].value:,.0f}, but {size:,} samples were read. "
        f"{contents.hint or 'The file may be cut short, or hold several records'}."
    ]


def bare_header(values: Array, locate: Locate, is_lone: bool) -> tuple[int, list[str]]:
    """How many numbers at the top of a column with no axis are a header with no names, and a note.

    One of them may count the samples below. Or they are whole, unlike those, and far beyond them.
    Only a lone column loses any: beside others, the rest of the row might show it to be data.
    """
    top, rest = values.real[:_MOST_BARE_SETTINGS].tolist(), values.real[_MOST_BARE_SETTINGS:]
    if not rest.size:
        return 0, []
    has_fractions = bool((rest % 1 > 0).any())
    doubtful = list(takewhile(lambda x: _stands_apart(x, rest, is_usual=False), top))
    for index, count in enumerate(top):
        if count >= _LEAST_BARE_COUNT and values.size - count in range(index + 1, len(top) + 1):
            length = int(values.size - count)
            if is_lone and (has_fractions or _stands_apart(count, rest, is_usual=False)):
                found, last = f"{count:,.0f} in {locate(index)}", locate(length - 1)
                return length, [f"Skipped the numbers up to {last}: {found} counts those below."]
            doubtful = top[: index + 1]
    is_vast = max(map(abs, doubtful), default=0) > _FAR_FOR_A_HEADER * np.abs(rest).max()
    is_header = is_lone and has_fractions and is_vast and not any(x % 1 for x in doubtful)
    skipped = len(doubtful) if is_header else 0
    if skipped:  # the header may go on with numbers that could be samples
        doubtful = list(takewhile(lambda x: x and x % 1 == 0, top))
    named = [f"{x:,.15g} in {locate(index)}" for index, x in enumerate(top)]
    notes = []
    if skipped:
        notes.append(f"Warning: skipped {listed(named[:skipped])}, as no sample is near.")
    if kept := named[skipped : len(doubtful)]:
        notes.append(
            f"Warning: {listed(kept)} was read as a sample, but may be a count or another setting. "
            "If the first numbers are a header, start each of their lines with #."
        )
    return skipped, notes


def missing_codes(values: Array) -> list[str]:
    """A warning for a highest or lowest value that looks like a code for a missing one."""
    if np.iscomplexobj(values):
        return []
    notes = []
    for code in dict.fromkeys([values.min(), values.max()]):
        is_usual = _USUAL_CODE.fullmatch(str(code))
        count = np.count_nonzero(values == code)
        if count == 1 and not is_usual:
            continue
        if _stands_apart(float(code), values[values != code], bool(is_usual)):
            shown = str(code).removesuffix(".0")
            notes.append(
                f"Warning: {count:,} of the {values.size:,} values are {shown}, far from any "
                f"other. If that stands for a missing value, give --missing {shown}."
            )
    return notes


def _stands_apart(code: float, others: Array, is_usual: bool) -> bool:
    if not others.size:
        return is_usual
    low, high = float(others.min()), float(others.max())
    distance = max(low - code, code - high)
    if is_usual:
        return distance > _FAR_FOR_USUAL_CODE * (high - low)
    # A digital signal has no span to speak of.
    return distance > _FAR_FOR_ANY * (high - low) and not np.isin(others, [low, high]).all()


def _packing(axis: Array) -> str:
    """The form in which the numbers of an axis spell times, or "" if they do not.

    Plain numbers seldom spell a date with its century. They often spell a shorter form, such as a
    clock time, so that counts only if it explains the jumps in the axis.
    """
    numbers = np.unique(np.floor(axis[:: 1 + axis.size // PREVIEW].astype(float)))
    for form in _PACKINGS:
        times = unpacked(numbers, form)
        is_valid = ~np.isnat(times)
        if is_valid.mean() < _LEAST_VALID_SHARE:
            continue
        plain, read = (longest_jump(np.diff(x[is_valid])) for x in (numbers, times))
        if "yyyy" in form or plain > _JUMPS_EXPLAINED * read:
            return form
    return ""


def packed_times(axis: Array) -> list[str]:
    """A warning for an axis such as 20240131, 20240201, whose steps are not steps in time."""
    if not (form := _packing(axis)):
        return []
    return [
        f"Warning: the axis looks like times that are packed into digits, as {form}, but "
        f"{axis[0]:.15g} was read as a plain number. If they are such times, the spectrum may be "
        "wrong: give their true step, such as --step 1day, or write them as 2024-01-31 10:59:59."
    ]


def unclear_unit(series: Series, axis: Array) -> list[str]:
    """A note on an axis with no unit whose numbers look like Unix times, dates or a count."""
    if series.unit in SECONDS or (names_axis(series.name) and not names_time(series.name)):
        return []
    first, last = float(axis[0]), float(axis[-1])
    for unit in ("s", "ms", "µs", "ns"):
        if all(_UNIX_TIMES[0] < end * SECONDS[unit] < _UNIX_TIMES[1] for end in (first, last)):
            return [
                f"The axis looks like Unix time in {unit}, and was kept as it is. To get seconds, "
                f"and so frequencies in Hz, give --time-unit {unit.replace('µ', 'u')}."
            ]
    if names_date(series.name):
        return ["The dates are plain numbers, kept as they are: spreadsheets count days."]
    if series.counts() and not names_axis(series.name):
        return ["If the axis holds sample numbers, not times, give --step S or --rate R."]
    return []


def overridden_axis(series: Series, axis: Samples) -> list[str]:
    """A warning if the file's own axis shows what an axis made from a step would hide."""
    faults, times = [], axis.data
    remedy = f"give --axis {series.number or series.name} --resample, with no --step or --rate"
    if not series.is_time and (form := _packing(times)):
        times = (unpacked(times, form) - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        remedy = "write them as 2024-01-31 10:59:59, and give --resample in place of the step"
    steps = np.diff(times)
    if (is_backward := steps < 0).mean() > 0.5:
        faults.append("runs backwards")
    elif is_backward.any():
        faults.append(f"goes back at {axis.locate(int(is_backward.argmax()) + 1)}")
    if gap := find_gap(times):
        faults.append(f"has a gap at {axis.locate(gap[0])}")
    if not faults:
        return []
    return [
        f"Warning: the step overrides {series.label}, which {' and '.join(faults)}. If those "
        f"times are right, the spectrum is wrong: {remedy}."
    ]
