"""The weights of the classical rules, by which samples are multiplied before the plain sum."""

import numpy as np

from pyport.transform.grid import Array, Lattice

METHODS = ("riemann", "trapezoid", "simpson", "corrected")


def sample_weights(method: str, source: Lattice | Array) -> Array | None:
    """In steps on a lattice, in the axis's own unit on an uneven axis, and None if all are 1."""
    if method == "trapezoid":
        gaps = np.ones(source.size - 1) if isinstance(source, Lattice) else np.diff(source)
        return np.convolve(gaps, [0.5, 0.5])
    if method == "simpson":
        return _simpson(source.size)
    if method not in METHODS:
        raise ValueError(f"Unknown method {method!r}: use one of {', '.join(map(repr, METHODS))}")
    return None


def _simpson(size: int) -> Array:
    if size < 3:
        raise ValueError(f'method="simpson" needs at least 3 samples, not {size}')
    odd = size if size % 2 else size - 1
    weights = np.zeros(size)
    weights[:odd:2], weights[1:odd:2] = 2 / 3, 4 / 3
    weights[[0, odd - 1]] = 1 / 3
    if odd < size:  # the interval left over lies under the parabola through the last three samples
        weights[-3:] += [-1 / 12, 8 / 12, 5 / 12]
    return weights
