"""The units of a transform, from those of its input."""

import math

from pyport.files import Signal
from pyport.files.units import CYCLES, PERIODS, SECONDS


def conjugate(unit: str, b: float) -> str:
    """The unit of the other axis, where the phase is b times the product of the two."""
    if not unit:
        return ""
    if abs(b) == math.tau:
        if unit in CYCLES or unit in PERIODS:
            return (CYCLES | PERIODS)[unit]
        return unit[2:] if unit.startswith("1/") else f"1/{_grouped(unit)}"
    above = "rad/" if abs(b) == 1 else "1/"
    return unit.removeprefix(above) if unit.startswith(above) else above + _grouped(unit)


def result_units(signal: Signal, b: float, is_density: bool) -> tuple[str, str]:
    """Of the result's axis and values: those are an integral, or a power for each frequency."""
    axis, values = conjugate(signal.axis_unit, b), _grouped(signal.values_unit)
    if not (axis and values):
        return axis, ""
    if is_density:
        return axis, f"{values}²/{_grouped(axis)}"
    return axis, f"{values}·{_grouped(signal.axis_unit)}"


def unit_note(signal: Signal, b: float, is_inverse: bool) -> list[str]:
    """What the user is told of the new axis."""
    unit, new = signal.axis_unit, conjugate(signal.axis_unit, b)
    if unit in PERIODS and abs(b) != math.tau:
        return [f"The axis is in {unit}, which counts cycles: --convention hertz would match it."]
    if not unit:
        return []
    is_frequency = not is_inverse and (unit in SECONDS or new.startswith(("1/", "rad/")))
    subject = "frequencies are" if is_frequency else "output's axis is"
    return [f"The axis is in {unit}, so the {subject} in {new}."]


def _grouped(unit: str) -> str:
    return f"({unit})" if set(unit) & set("/·* ") else unit
