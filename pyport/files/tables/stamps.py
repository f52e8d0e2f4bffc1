"""ISO 8601 and MATLAB stamps, and clock times, as whole nanoseconds so that no digit is lost."""

import re
from collections.abc import Sequence

import numpy as np

from pyport.files.model import Array

_MONTHS = "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"
_MONTH_NUMBERS = {name: f"{number:02}" for number, name in enumerate(_MONTHS.split("|"), 1)}
STAMP = re.compile(
    rf"(?:(?P<date>\d{{4}}(?:-\d\d-|/\d\d/)\d\d|\d\d-(?P<month>{_MONTHS})-\d{{4}})"
    r"(?:[T ](?=\d)|$))?"
    r"(?:(?P<clock>\d\d?:\d\d(?::\d\d(?:[.,](?P<fraction>\d{1,9}))?)?)"
    r"(?P<zone> ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?))?)?(?<=.)",
    re.ASCII,
)
# Wider than any stamp, so that one cut to this width cannot pass for whole.
STAMP_DTYPE = np.dtype("S40")
_YEARS = (b"1678", b"2262")  # what 64 bits of nanoseconds span
_DAY = 86_400 * 10**9


class Stamps:
    """Reads the stamps of one column, which must all have a date and a zone if the first does."""

    def __init__(self, first: str) -> None:
        self._parts = _parts(found := STAMP.fullmatch(first))
        self.has_date, self.has_clock = (bool(found and found[x]) for x in ("date", "clock"))
        self.is_beside_dates = False  # so that 12:30 is hours and minutes

    def one(self, cell: str) -> int:
        """Nanoseconds since 1970. A `ValueError` says what is wrong with the cell."""
        found = STAMP.fullmatch(cell)
        if not found:
            raise ValueError("is not a time stamp like those above it")
        if _parts(found) != self._parts:
            raise ValueError("differs from the first time stamp in having a date or a time zone")
        date, clock = (found["date"] or "1970-01-01").replace("/", "-"), found["clock"] or "00:00"
        if found["month"]:
            date = f"{date[7:]}-{_MONTH_NUMBERS[found['month']]}-{date[:2]}"
        if not (found["date"] or self.is_beside_dates) and clock.count(":") < 2:
            raise ValueError("may be hours and minutes, or minutes and seconds: write HH:MM:SS")
        if not _YEARS[0] <= date.encode() < _YEARS[1]:
            raise ValueError("is outside the years 1678 to 2261")
        clock = clock if clock[2] == ":" else "0" + clock
        days = 0
        if not (found["date"] or self.is_beside_dates):  # a duration's hours go on past 24
            days, hours = divmod(int(clock[:2]), 24)
            clock = f"{hours:02}{clock[2:]}"
        try:
            moment = np.datetime64(f"{date}T{clock.replace(',', '.')}", "ns")
        except ValueError as error:
            raise ValueError("is not a valid date or time") from error
        return int(moment.astype(np.int64)) + days * _DAY - _offset(found["zone"])

    def many(self, cells: Array | Sequence[str]) -> Array:
        """Read at once stamps that differ only in their digits; `ValueError` for any others."""
        stamps = np.strings.strip(np.asarray(cells, STAMP_DTYPE))
        first = stamps[0].decode("latin-1")
        self.one(first)
        found = STAMP.fullmatch(first)
        assert found  # or the line above would have raised
        letters = stamps.view(np.uint8).reshape(stamps.size, -1)
        if found["month"]:
            return self.many(_as_iso(letters))
        length = found.start("zone") if found["zone"] else len(first)
        may_differ = np.zeros(letters.shape[1], bool)
        may_differ[:length] = [letter.isdigit() for letter in first[:length]]
        if not np.where(may_differ, letters - ord("0") < 10, letters == letters[0]).all():
            raise ValueError("the stamps differ in form")
        local = stamps.astype(f"S{length}")
        if not found["date"]:
            local = np.strings.add(b"1970-01-01T", local)
        elif "/" in first:
            local = np.strings.replace(local, b"/", b"-")
        if ((local < _YEARS[0]) | (local >= _YEARS[1])).any():
            raise ValueError("a year is out of range")
        # NumPy's cast from bytes can crash on a date that does not exist; from objects it raises.
        moments = np.array(local.tolist(), "datetime64[ns]")
        return moments.view(np.int64) - _offset(found["zone"])

    def past_midnight(self, nanoseconds: Array) -> Array:
        """Count the days of clock times that have no date: a fall of over 12 hours starts one."""
        if self.has_date or self.is_beside_dates:
            return nanoseconds
        days = np.cumsum(np.diff(nanoseconds, prepend=nanoseconds[0]) < -_DAY // 2)
        return np.asarray(nanoseconds + days * _DAY)


def _as_iso(letters: Array) -> Array:
    """Rows of letters that start "02-Mar-2023" as stamps that start "2023-03-02"."""
    names, places = np.unique(letters[:, 3:6].copy().view("S3").ravel(), return_inverse=True)
    numbers = np.array([_MONTH_NUMBERS.get(name.decode("latin-1"), "??") for name in names], "S2")
    months = numbers[places].view(np.uint8).reshape(-1, 2)
    parts = (
        letters[:, 7:11],
        letters[:, 2:3],
        months,
        letters[:, 6:7],
        letters[:, :2],
        letters[:, 11:],
    )
    return np.hstack(parts).view(f"S{letters.shape[1] - 1}").ravel()


def _parts(found: re.Match[str] | None) -> tuple[bool, bool] | None:
    return (bool(found["date"]), bool(found["zone"])) if found else None


def _offset(zone: str | None) -> int:
    digits = re.sub(r"\D", "", zone or "")
    if not zone or not digits:
        return 0
    minutes = 60 * int(digits[:2]) + int(digits[2:] or 0)
    return (-1 if "-" in zone else 1) * minutes * 60 * 10**9


def seconds_from_first(nanoseconds: Array) -> Array:
    """Subtract in whole numbers first: a double cannot hold a date to the nanosecond."""
    seconds, fraction = np.divmod(nanoseconds, 10**9)
    elapsed: Array = ((seconds - seconds[0]) * 1e9 + (fraction - fraction[0])) / 1e9
    return elapsed
