"""From one `Signal` to the next: by the idiomatic API, by the port, or by undoing a transform."""

import math
import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from pyport._json import under
from pyport.faithful import FT, IFT, ListingError, ListingWarning
from pyport.files import Signal, SignalFileError, check_even, check_order
from pyport.files.model import Array
from pyport.pipeline import advice
from pyport.pipeline.history import KEY, History, history_of
from pyport.pipeline.peaks import bin_width
from pyport.pipeline.request import Request
from pyport.pipeline.units import result_units, unit_note
from pyport.transform import Grid, Plan
from pyport.transform.convention import NAMED
from pyport.transform.estimate import FEWEST_SAMPLES, estimate_error
from pyport.transform.quadrature import FILTERED, checksum, is_same

# The library's messages name keywords, which the command's user knows as flags.
_FLAGS = {
    r"window= and density\(\)": "--window and --density",
    r"\bamplitude\(\)": "--amplitude",
    r"\b(window|detrend)=(?= )": r"--\1",
    r"start= or at=": "--start or --range",
    r"range of at=": "--range",
    r"\bonesided=True": "--onesided",
    r'\b(method|order|size)="?(\w+)"?': r"--\1 \2",
}


def transform_signal(signal: Signal, request: Request) -> Signal:
    """The transform of `signal`. Its notes say what was assumed."""
    # Only the plain trapezoid sum, at outputs that are given, takes uneven samples.
    needs_even = request.window or request.detrend or request.density or request.amplitude
    if request.method == "trapezoid" and request.range and not needs_even:
        check_order(signal)
    else:
        check_even(signal)
    past = history_of(signal)
    if past and past.inverse == request.inverse:
        past = None  # a second transform the same way owes nothing to the first
    if past and past.density:
        kind = "an amplitude" if past.amplitude else "a density"
        raise SignalFileError(f"{signal.source}: it holds {kind}, which has no inverse")
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            result = _transformed(signal, request, past)
    except ListingError as error:
        remedy = advice.flags_in_place_of_faithful(signal, request)
        raise SignalFileError(f"{signal.source}: {error} {remedy}") from error
    except ValueError as error:
        raise SignalFileError(f"{signal.source}: {_in_flags(str(error))}") from error
    if not np.isfinite(result.values).all():
        raise SignalFileError(f"{signal.source}: the result overflows: scale the values down")
    if past:
        result = replace(result, axis_name=past.axis_name, values_name=past.values_name)
        result = replace(result, values_unit=past.values_unit)
    return result


def _transformed(signal: Signal, request: Request, past: History | None) -> Signal:
    if request.faithful:
        return _faithfully(signal, request)
    if past and _asks_for_undoing(request, past) and (plan := past.plan_that_made(signal)):
        return _undone(signal, past, plan)
    return _idiomatically(signal, request, past)


def _in_flags(message: str) -> str:
    for keyword, flag in _FLAGS.items():
        message = re.sub(keyword, flag, message)
    return message


def _asks_for_undoing(request: Request, past: History) -> bool:
    return (
        request.range is None
        and request.convention in (None, (past.a, past.b))
        and request.method in (None, past.method)
        and request.start in (None, past.lowest)
        and request.size in (None, past.size)
        and request.onesided in (False, past.onesided)
    )


def _undone(signal: Signal, past: History, plan: Plan) -> Signal:
    values = plan.inverse(signal.values, warn=False)
    notes = ["Undid the transform that the file records."]
    if plan.has_weights and not is_same(checksum(signal.values), complex(past.checksum or 0)):
        notes.append(f"Warning: {_in_flags(FILTERED)}")
    # A filter that is not symmetric leaves an imaginary part, which must stay.
    rounding = 100 * np.finfo(values.dtype).eps * np.abs(values).max()
    if past.real and np.abs(values.imag).max() <= rounding:
        values = values.real
    axis = np.linspace(past.first, past.last, past.size)
    again = Request(
        inverse=not past.inverse,
        convention=(past.a, past.b),
        start=past.lowest,
        onesided=past.onesided,
    )
    return _result(signal, again, axis, values, notes)


def _faithfully(signal: Signal, request: Request) -> Signal:
    assert request.faithful is not None
    listing = IFT if request.inverse else FT
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ListingWarning)
        axis, values = listing(signal.axis, signal.values, *request.faithful)
    remedy = advice.flags_in_place_of_faithful(signal, request)
    notes = [f"Warning: {each.message} {remedy}" for each in caught]
    if signal.column:
        notes.append(f"Passed the values to {listing.__name__} as a row: it misreads a column.")
    start, a, b = request.faithful
    settings = Request(inverse=request.inverse, convention=(a, b), start=start)
    return _result(signal, settings, axis, values, notes, defective=bool(caught))


def _idiomatically(signal: Signal, request: Request, past: History | None) -> Signal:
    if past:
        request, notes = _with_settings_of(past, request, signal.axis.size)
    else:
        notes = advice.assumptions(signal, request)
    is_real = not np.iscomplexobj(signal.values)
    if request.amplitude and is_real and not request.range and request.start is None:
        request = replace(request, onesided=True)  # or half of each tone would lie below 0
    convention = request.convention or NAMED["unitary"]
    keywords = under("inverse start onesided size window detrend", request)
    keywords |= {
        "at": _zoom(request, signal.axis.size),
        "method": request.method or "riemann",
        "order": 8 if request.order is None else request.order,
    }
    plan = Plan(signal.axis, convention, **keywords)
    output, values = plan.coordinates, plan(signal.values)
    if not request.inverse:
        notes += advice.likely_slips(signal, request, output)
    if request.density:
        values = plan.density(values)
    elif request.amplitude:
        values = plan.amplitude(values)
        if is_real and not request.onesided:
            values *= _mirror_counts(output / bin_width(signal, convention[1]), signal.axis.size)
    elif np.isfinite(values).all():
        notes += _error_note(signal, request, convention, keywords)
    result = _result(signal, request, output, values, notes)
    if request.amplitude and np.isfinite(values).all():
        return replace(result, notes=(*result.notes, *advice.highest_tone(signal, result)))
    return result


def _mirror_counts(bins: Array, size: int) -> Array:
    """2 where a real tone has a twin at minus its frequency: all but zero and Nyquist's bins."""
    folded = np.abs(bins) % (size / 2)
    return np.where(np.minimum(folded, size / 2 - folded) < 0.25, 1, 2)


def _error_note(
    signal: Signal, request: Request, convention: tuple[float, float], keywords: dict[str, Any]
) -> list[str]:
    """The estimated error, if it is asked for, or is large and can be mended."""
    is_measured = request.window or request.detrend
    may_matter = signal.axis.size >= FEWEST_SAMPLES and advice.is_transient(signal.values)
    if not request.error and (is_measured or not may_matter):
        return []
    estimate = estimate_error(signal.axis, signal.values, convention, **keywords)
    notes = [str(estimate)] if request.error else advice.error_of_transient(estimate, signal.values)
    return list(map(_in_flags, notes))


def _zoom(request: Request, size: int) -> Grid | None:
    """The outputs that --range asks for, of a signal with `size` samples."""
    if not request.range:
        return None
    low, high = request.range
    count = request.points or max(size, 2)
    return Grid(low, (high - low) / (count - 1), count)


def _with_settings_of(past: History, request: Request, size: int) -> tuple[Request, list[str]]:
    """Fill in from the file what the flags leave open."""
    request = replace(request, convention=request.convention or (past.a, past.b))
    if past.onesided and not request.range:
        request = replace(request, onesided=True)
        if request.inverse and request.size is None and past.size // 2 + 1 == size:
            request = replace(request, size=past.size)
    elif past.onesided and request.inverse:
        raise ValueError("it holds a one-sided spectrum, which --range cannot take")
    halved = request.onesided and not request.inverse
    if request.start is None and not request.range and not halved:
        if past.whole_period or request.onesided:
            request = replace(request, start=past.lowest)
        else:  # a zoom's own natural grid has little to do with the record that it came from
            request = replace(request, range=(past.lowest, past.highest), points=past.size)
    notes = [
        "Took the settings that no flag gives from the transform that the file records. This "
        "approximates the integral back: it is not an exact undoing."
    ]
    if past.tapered:
        notes.append("The result is the signal as --window or --detrend left it.")
    if past.defective:
        notes.append(
            "Warning: --faithful made this file with defects at work, so the result is not the "
            "signal that it came from."
        )
    return request, notes


def _result(
    signal: Signal,
    request: Request,
    axis: Array,
    values: Array,
    notes: list[str],
    defective: bool = False,
) -> Signal:
    a, b = request.convention or NAMED["unitary"]
    history = History(
        **under("inverse onesided start amplitude", request),
        **under("axis_name values_name values_unit", signal),
        a=a,
        b=b,
        method=request.method or "riemann",
        whole_period=request.range is None,
        first=float(signal.axis[0]),
        last=float(signal.axis[-1]),
        size=signal.axis.size,
        real=not np.iscomplexobj(signal.values),
        defective=defective,
        tapered=bool(request.window or request.detrend),
        density=request.density or request.amplitude,
        checksum=str(checksum(values)) if request.method in ("trapezoid", "simpson") else "",
    )
    if request.inverse:
        names = "t", "f"
    else:
        values_name = "P" if request.density else "amplitude" if request.amplitude else "F"
        names = ("frequency" if abs(b) == math.tau else "w"), values_name
    notes = notes + unit_note(signal, b, request.inverse)
    result = Signal(axis, values, *names, tuple(notes), signal.column, {KEY: history.stored()})
    axis_unit, values_unit = result_units(signal, b, request)
    return replace(result, axis_unit=axis_unit, values_unit=values_unit)
