"""From one `Signal` to the next: by the idiomatic API, by the port, or by undoing a transform."""

import math
import re
import warnings
from dataclasses import asdict, replace

import numpy as np

from pyport.faithful import FT, IFT, ListingError, ListingWarning
from pyport.files import Signal, SignalFileError, check_even, check_order
from pyport.files.model import Array
from pyport.pipeline.history import KEY, History, history_of
from pyport.pipeline.request import Request
from pyport.transform import Grid, Plan
from pyport.transform.convention import NAMED

_USE_THE_REPLACEMENT = "Without --faithful, this command does that."
_FLAGS = {
    r"start= or at=": "--start or --range",
    r"range of at=": "--range",
    r"\bonesided=True": "--onesided",
    r'\b(method|order|size)="?(\w+)"?': r"--\1 \2",
}


def transform_signal(signal: Signal, request: Request) -> Signal:
    """The transform of `signal`. Its notes say what was assumed."""
    takes_uneven = request.method == "trapezoid" and request.range
    (check_order if takes_uneven else check_even)(signal)
    past = history_of(signal)
    if past and past.inverse == request.inverse:
        past = None  # a second transform the same way owes nothing to the first
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            if request.faithful:
                result = _faithfully(signal, request)
            elif (
                past and _asks_for_undoing(request, past) and (plan := past.plan_that_made(signal))
            ):
                result = _undone(signal, past, plan)
            else:
                result = _idiomatically(signal, request, past)
    except ListingError as error:
        raise SignalFileError(f"{signal.source}: {error} {_USE_THE_REPLACEMENT}") from error
    except ValueError as error:
        raise SignalFileError(f"{signal.source}: {_in_flags(str(error))}") from error
    if not np.isfinite(result.values).all():
        raise SignalFileError(f"{signal.source}: the result overflows: scale the values down")
    if past:
        result = replace(result, axis_name=past.axis_name, values_name=past.values_name)
    return result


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
    values = plan.inverse(signal.values)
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
    return _result(signal, again, axis, values, ["Undid the transform that the file records."])


def _faithfully(signal: Signal, request: Request) -> Signal:
    assert request.faithful is not None
    listing = IFT if request.inverse else FT
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ListingWarning)
        axis, values = listing(signal.axis, signal.values, *request.faithful)
    notes = [f"Warning: {each.message} {_USE_THE_REPLACEMENT}" for each in caught]
    if signal.column:
        notes.append(f"Passed the values to {listing.__name__} as a row: it misreads a column.")
    start, a, b = request.faithful
    settings = Request(inverse=request.inverse, convention=(a, b), start=start)
    return _result(signal, settings, axis, values, notes)


def _idiomatically(signal: Signal, request: Request, past: History | None) -> Signal:
    if past:
        request, notes = _with_settings_of(past, request, signal.axis.size)
    else:
        notes = _assumptions(signal, request)
    at = None
    if request.range:
        low, high = request.range
        count = request.points or max(signal.axis.size, 2)
        at = Grid(low, (high - low) / (count - 1), count)
    plan = Plan(
        signal.axis,
        request.convention or NAMED["unitary"],
        inverse=request.inverse,
        start=request.start,
        at=at,
        method=request.method or "riemann",
        order=8 if request.order is None else request.order,
        onesided=request.onesided,
        size=request.size,
    )
    return _result(signal, request, plan.coordinates, plan(signal.values), notes)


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
        request = replace(request, start=past.lowest)
    return request, [
        "Took the settings that no flag gives from the transform that the file records. This "
        "approximates the integral back: it is not an exact undoing."
    ]


def _assumptions(signal: Signal, request: Request) -> list[str]:
    notes = []
    if request.convention is None:
        notes.append(
            "Used the unitary convention, whose frequencies are angular. "
            "For cycles, give --convention hertz."
        )
    if not request.inverse:
        return notes
    if request.start is None and not request.range:
        notes.append("Centred the output on 0. If the signal began elsewhere, give --start.")
    if signal.axis.min() == 0 and not request.onesided:
        notes.append("The spectrum starts at 0. If it is half of a real signal's, give --onesided.")
    if request.onesided and request.size is None:
        notes.append("Took the signal's length to be even. If it was odd, give --size.")
    b = (request.convention or NAMED["unitary"])[1]
    blur = abs(b * (request.start or 0)) * float(np.abs(signal.axis).max()) * 2.0**-53
    if blur > 1e-9:
        notes.append(
            f"So far from 0, the frequencies' last bits cost about {blur:.0e} radians of phase. "
            "A .mat or .npz file from this command goes back without that loss."
        )
    return notes


def _result(
    signal: Signal, request: Request, axis: Array, values: Array, notes: list[str]
) -> Signal:
    a, b = request.convention or NAMED["unitary"]
    history = History(
        inverse=request.inverse,
        a=a,
        b=b,
        method=request.method or "riemann",
        onesided=request.onesided,
        start=request.start,
        whole_period=request.range is None,
        first=float(signal.axis[0]),
        last=float(signal.axis[-1]),
        size=signal.axis.size,
        axis_name=signal.axis_name,
        values_name=signal.values_name,
        real=not np.iscomplexobj(signal.values),
    )
    frequency = "frequency" if abs(b) == math.tau else "w"
    names = ("t", "f") if request.inverse else (frequency, "F")
    return Signal(axis, values, *names, tuple(notes), signal.column, {KEY: asdict(history)})


def flags_to_go_back(result: Signal) -> str | None:
    """For a spectrum in a file with no room for its history: the flags that undo it, if any do."""
    past = history_of(result)
    if not past or past.inverse or not past.whole_period or past.method != "riemann":
        return None
    flags = f"--inverse --start {past.lowest!r}"
    if (past.a, past.b) != NAMED["unitary"]:
        names = {pair: name for name, pair in NAMED.items()}
        flags += f" --convention {names.get((past.a, past.b), f'{past.a!r},{past.b!r}')}"
    return flags + (f" --onesided --size {past.size}" if past.onesided else "")
