"""Generated inputs that several property tests share."""

from math import pi

import numpy as np
from hypothesis import strategies as st

from pyport.paper.signals import Case


def noise(shape, seed=0, real=False):
    generator = np.random.default_rng(seed)
    values = generator.normal(size=shape)
    return values if real else values + 1j * generator.normal(size=shape)


def error_of_peak(found, expected):
    return np.abs(found - expected).max() / np.abs(expected).max()


seeds = st.integers(0, 2**32 - 1)
offsets = st.integers(-60, 60) | st.integers(-60, 60).map(lambda n: n + 0.5) | st.floats(-60, 60)
conventions = st.tuples(
    st.sampled_from([-1.0, 0.0, 0.3, 1.0]), st.sampled_from([-2 * pi, -1.0, -0.4, 1.0, 2 * pi])
)


@st.composite
def listing_cases(draw):
    """Calls of FT or IFT: mostly sound ones, and now and then each kind of unfit input."""

    def rarely():
        return draw(st.integers(0, 7)) == 7

    size, seed, (a, b) = draw(st.integers(2, 40)), draw(seeds), draw(conventions)
    spacing = draw(st.floats(1e-3, 1e3))
    distance = draw(st.sampled_from([0, 0, 0, 1, -1])) * 10 ** draw(st.integers(2, 12))
    axis = (distance + draw(offsets) + np.arange(size)) * spacing
    shift = draw(st.integers(-4 * size, 4 * size))
    values = noise(size, seed, real=draw(st.booleans()))
    small = st.integers(-14, -1).map(lambda exponent: 10.0**exponent)
    if rarely():
        shift += draw(small | st.just(0.5))
    if rarely():
        axis += draw(small) * spacing * noise(size, seed + 1, real=True)
    if rarely():
        axis = axis[::-1]
    if rarely():
        values = values[:, None]
    if rarely():
        values = values.astype(np.complex64)
    if rarely():
        axis = axis.astype(np.float32)
    start = shift * -2 * pi / (spacing * b * size)
    return Case("generated", draw(st.sampled_from(["FT", "IFT"])), "", (axis, values, start, a, b))
