"""Quantities from astropy and pint, known by their methods so that neither is imported."""

import math
import re
import warnings
from typing import Any

_ANGLE = re.compile(r"rad|deg|arc|cycle|turn|revolution|rpm", re.IGNORECASE)
_HERTZ = re.compile(r"Hz|hertz")
SECONDS = "s"  # the unit of an axis of dates or durations


def unit_of(value: Any) -> Any:
    """The unit of a quantity, or None for anything else."""
    if hasattr(type(value), "to_value"):
        return getattr(value, "unit", None)
    return value.units if hasattr(type(value), "m_as") else None


def in_unit(value: Any, unit: Any, name: str) -> Any:
    """The plain numbers of `value` in `unit`. Numbers with no unit are taken to be in it."""
    if unit_of(value) is None:
        return value
    try:
        return value.to_value(unit) if hasattr(value, "to_value") else value.m_as(unit)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} is in {unit_of(value)}, which is not {unit}: {error}") from None


def magnitude(value: Any) -> Any:
    return in_unit(value, unit_of(value), "")


def output_scale(unit: Any, axis_unit: Any, cycles_per_unit: float, name: str) -> float:
    """What turns output coordinates in `unit` into numbers per `axis_unit`.

    `cycles_per_unit` is the convention's |b|/2π, which tells cycles from radians.
    """
    if axis_unit is None:
        warnings.warn(
            f"{name} is in {unit} and the axis has no unit, so the axis is taken to be in "
            f"1/({unit}). Give it a unit, or pass plain numbers.",
            stacklevel=2,
        )
        return 1.0
    per_second = isinstance(axis_unit, str)
    product = 1.0 * unit if per_second else (1.0 * unit) * (1.0 * axis_unit)
    words = str(unit_of(product))
    angles = len(_ANGLE.findall(words))
    counts = {1.0: "cycle", 1 / math.tau: "rad"}
    counted = next((x for each, x in counts.items() if math.isclose(each, cycles_per_unit)), None)
    if angles > 1 or (angles and not counted) or (_HERTZ.search(words) and counted != "cycle"):
        raise ValueError(
            f"{name} is in {unit} and the axis in {axis_unit}, but this convention's frequencies "
            f"count {counted + 's' if counted else 'neither cycles nor radians'}. For Hz use "
            'convention="hertz", for rad/s "angular" or "unitary", or else pass plain numbers.'
        )
    wanted = (counted if angles else "1" * per_second) or ""
    return float(in_unit(product, wanted + "/s" * per_second, f"{name} times the axis"))
