"""Pick the axis and the values from what a file offers, or say which flag would."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from pyport._wording import listed
from pyport.files.errors import SignalFileError, quoted
from pyport.files.model import Array, Contents, Series
from pyport.files.names import complex_part, names_abscissa, names_axis, names_counter
from pyport.files.timebase import likely_flags
from pyport.files.units import spelled


@dataclass(frozen=True)
class Choice:
    """The series that make up a signal."""

    axis: Series | None
    values: Series
    imag: Series | None


def pick(
    contents: Contents, axis: str | None, values: str | None, imag: str | None, has_step: bool
) -> Choice:
    """Follow the flags, and fill in the rest where there is only one way to."""
    if not contents.series:
        _refuse(contents, "it holds no vector of numbers")
    pool = [series for series in contents.series if not series.is_spare]
    if values and (table := [series for series in pool if series.table == values]):
        beside = [] if axis or has_step or _likely_axes(table) else _nearest(pool, table[0])
        pool, values = table + list(filter(_is_called_axis, beside)), None
    elif values and not _matches(contents, values):
        inside = [series for series in pool if values in _holders(series.name)]
        if inside:
            pool, values = inside, None
    on_axis = _find(contents, axis, "--axis")
    real_part = _find(contents, values, "--values")
    imag_part = _find(contents, imag, "--imag")
    given = [series for series in (on_axis, real_part, imag_part) if series]
    _check_compatible(given)
    pool = [series for series in pool if series not in given]
    if given:
        pool = [series for series in pool if series.size == given[0].size]

    # Of several times, as Simulink saves them, the one that counts is beside the only signal.
    others = [series for series in pool if not _is_called_axis(series)]
    if not (real_part or on_axis) and len(others) == 1 and len(pool) > 2:
        real_part = others[0]
        pool = [x for x in pool if x is not real_part and x.size == real_part.size]
    if has_step:
        pool = [series for series in pool if not (_is_called_axis(series) and _advances(series))]
    elif not on_axis:
        on_axis = _guess_axis(contents, pool, real_part)
        pool = [series for series in pool if series is not on_axis and series.size == on_axis.size]
    if not real_part:
        real_part, imag_part = _guess_values(contents, pool, imag_part)
    for part in (real_part, imag_part):
        if part and part.is_time:
            _refuse(contents, f"{part.label} holds time stamps: name the values with --values NAME")
    return Choice(on_axis, real_part, imag_part)


def pick_beside_header(
    contents: Contents, values: str | None, imag: str | None
) -> tuple[Choice, bool]:
    """Pick where the header has a time base, and say whether that is needed."""
    with suppress(SignalFileError):
        choice = pick(contents, None, values, imag, has_step=False)
        assert choice.axis
        if _is_called_axis(choice.axis):
            return choice, False
        if _is_regular(choice.axis):
            return choice, bool(np.median(_steps(choice.axis)) == 1)
        if names_abscissa(choice.axis.name):
            return choice, False
    return pick(contents, None, values, imag, has_step=True), True


def _matches(contents: Contents, name: str) -> list[Series]:
    wanted = name.strip().casefold()
    return (
        [series for series in contents.series if series.name == name]
        or [series for series in contents.series if str(series.number) == wanted]
        or [series for series in contents.series if series.name.casefold() == wanted]
        or [series for series in contents.series if _without_unit(series.name) == wanted]
        or [series for series in contents.series if name and series.unit == spelled(name)]
    )


def _find(contents: Contents, name: str | None, flag: str) -> Series | None:
    if name is None:
        return None
    found = _matches(contents, name)
    if len(found) == 1:
        return found[0]
    if found:
        _refuse(contents, f"{flag} {name} fits more than one: give a full name or a column number")
    if name in contents.others:
        _refuse(contents, f"{flag} {name} is not a vector of numbers")
    _refuse(contents, f"{flag} {name} names no vector or column in it")


def _without_unit(name: str) -> str:
    return name.partition(" (")[0].partition(" [")[0].casefold()


def _check_compatible(given: list[Series]) -> None:
    for index, series in enumerate(given[1:], start=1):
        if series in given[:index]:
            raise SignalFileError(f"two of --axis, --values and --imag both name {series.label}")
        if series.size != given[0].size:
            raise SignalFileError(
                f"{given[0].label} has {given[0].size} samples, but {series.label} has "
                f"{series.size}: name vectors of one length with --axis and --values"
            )


def _guess_axis(contents: Contents, pool: list[Series], values: Series | None) -> Series:
    if values:
        pool = _nearest(pool, values) or pool
    elif len(pool) == 1:
        _refuse(
            contents,
            f"it has only {pool[0].label}: if these are the values, give --step S or --rate R",
        )
    found = _likely_axes([series for series in pool if not complex_part(series.name)])
    if len(found) == 1:
        return found[0]
    if found:
        rivals = listed(series.label for series in found)
        is_nested = len({_holders(series.name)[0] for series in found}) == len(found) and not values
        remedy = ", or give --values NAME to take the one beside it" * is_nested
        _refuse(contents, f"the axis could be any of {rivals}: name it with --axis NAME{remedy}")
    _refuse(
        contents,
        "nothing in it is clearly the axis: name it with --axis NAME, or give --step S or --rate R",
    )


def _holders(name: str) -> list[str]:
    """The structs and cells around a variable, from the innermost to the file itself, ""."""
    return [name[: found.start()] for found in re.finditer(r"^|\.|\{|\((?=\d+\))", name)][::-1]


def _nearest(pool: list[Series], values: Series) -> list[Series]:
    """The members of the innermost struct around `values` that has a time."""
    for holder in _holders(values.name):
        members = [series for series in pool if _holders(series.name)[0] == holder]
        if any(map(_is_called_axis, members)):
            return members
    return []


def _likely_axes(pool: list[Series]) -> list[Series]:
    ordered = [series for series in pool if _advances(series)]
    regular = [series for series in ordered if _is_regular(series)]
    if named := [series for series in pool if _is_called_axis(series)]:
        # A disordered "time" is an axis with a fault, but "T" may well be a temperature.
        likely = [series for series in named if series in ordered]
        return likely or named + (regular if any(_steps(series).size for series in named) else [])
    if named := [series for series in ordered if names_abscissa(series.name)]:
        return named
    if first := [series for series in ordered if series.number == 1]:
        return first if first[0] in regular else first + regular
    # Without a name or the first place to speak for it, only an even vector is taken for the axis.
    return regular or [series for series in ordered if series.number is None]


def _guess_values(
    contents: Contents, pool: list[Series], imag: Series | None
) -> tuple[Series, Series | None]:
    pool = [series for series in pool if not series.is_time]
    pool = [series for series in pool if not _is_counter(series)] or pool
    if len(pool) == 1:
        return pool[0], imag
    if len(pool) == 2 and not imag:
        first, second = (complex_part(series.name) for series in pool)
        if first and second and first[0] != second[0] and first[1] == second[1]:
            return (pool[0], pool[1]) if first[0] == "real" else (pool[1], pool[0])
    if not pool:
        _refuse(
            contents,
            "it has no values to go with the axis: name them with --values NAME "
            "(and give --step S or --rate R if they have no axis)",
        )
    _refuse(
        contents,
        f"the values could be any of {listed(series.label for series in pool)}: name them with "
        "--values NAME, and an imaginary part with --imag NAME",
    )


def _is_called_axis(series: Series) -> bool:
    return series.is_time or names_axis(series.name)


def _steps(series: Series) -> Array:
    """The steps between the first samples; none if they are complex."""
    start = series.preview()
    start = start[np.isfinite(start)]
    with np.errstate(over="ignore"):
        return np.diff(start.real.astype(float)) if not start.imag.any() else np.empty(0)


def _advances(series: Series) -> bool:
    """Whether it runs one way. A few faults are allowed, so that they get reported as such."""
    steps = _steps(series)
    forward = max(np.count_nonzero(steps > 0), np.count_nonzero(steps < 0))
    return steps.size > 0 and bool(forward >= 0.9 * steps.size or _is_regular(series))


def _is_regular(series: Series) -> bool:
    steps = _steps(series)
    usual = np.sort(steps)[steps.size // 2]
    alike = np.isclose(steps, usual, rtol=0.01, atol=0)
    # A sawtooth has mostly equal steps too, but gets nowhere.
    travels = abs(steps.sum()) > 0.6 * abs(usual) * steps.size
    return bool(usual != 0 and alike.mean() > 0.6 and travels)


def _is_counter(series: Series) -> bool:
    named = names_counter(series.name) or names_abscissa(series.name)
    return series.number == 1 and named and set(_steps(series)) == {1}


def _refuse(contents: Contents, problem: str) -> NoReturn:
    items = [
        series.label + (f" ({series.size} sample{'s' * (series.size > 1)})" if series.size else "")
        for series in sorted(contents.series, key=lambda series: series.size == 1)
    ]
    items += [f"{quoted(name)} ({kind})" for name, kind in contents.others.items()]
    hint = likely_flags(contents) if "--step" in problem else ""
    hint += f". {contents.hint}" if contents.hint else ""
    raise SignalFileError(f"{problem}. It has: {listed(items) or 'nothing'}{hint}")
