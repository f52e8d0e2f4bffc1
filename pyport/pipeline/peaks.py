"""What a picture of a spectrum must show: its main peaks, and the band that holds the signal."""

import numpy as np

from pyport.files.model import Array

STRIPS = 2000  # more than the picture is wide in pixels
_MOST_PEAKS = 5
# In decibels: a signal stands above the median level, and is no further below the top than this.
_ABOVE_NOISE, _BAND_DEPTH, _PEAK_DEPTH, _PROMINENCE = 20, 30, 60, 10


def outline(axis: Array, values: Array) -> tuple[Array, Array]:
    """The lowest and highest sample of each narrow strip: quick to draw, and no peak is lost."""
    kept = np.unique(np.r_[0, highest(values), highest(-values), values.size - 1])
    return axis[kept], values[kept]


def highest(values: Array) -> Array:
    """The place of the highest sample in each strip."""
    width = values.size // STRIPS
    if width < 2:
        return np.arange(values.size)
    whole = values.size - values.size % width
    firsts = np.arange(0, whole, width)
    last = [whole + int(values[whole:].argmax())] if whole < values.size else []
    return np.append(firsts + values[:whole].reshape(-1, width).argmax(1), np.array(last, int))


def above_noise(level: Array) -> float:
    """A level in decibels that noise does not reach, if most of the spectrum is noise."""
    return float(np.median(level[:: 1 + level.size // 100_000])) + _ABOVE_NOISE


def find_signal(axis: Array, level: Array) -> tuple[slice, list[int]]:
    """The band that holds the signal, with a margin, and the main peaks, the highest first.

    `level` is in decibels on an ascending `axis`. A constant offset has no say in either.
    """
    zero = int(np.abs(axis).argmin())
    top = float(max(part.max(initial=level.min()) for part in (level[:zero], level[zero + 1 :])))
    noise = above_noise(level)
    strong = np.flatnonzero(level >= (max(top - _BAND_DEPTH, noise) if top > noise else -np.inf))
    band = slice(max(int(strong[0]) - 1, 0), int(strong[-1]) + 2)
    # A short record has too few points for the median to be noise.
    least = max(top - _PEAK_DEPTH, noise) if top > noise else top
    # Strips of the whole axis can be wider than the band, so that is searched by itself.
    far = [x for x in _peaks(level, slice(0, None), least) if not band.start <= x < band.stop]
    found = sorted({*far, *_peaks(level, band, least)} - {zero}, key=lambda x: -level[x])
    peaks = found[:_MOST_PEAKS] or [int(level.argmax())]
    first, last = min(band.start, *peaks), max(band.stop, *peaks)
    margin = max((last - (zero if axis[0] >= 0 else first)) // 3, 8)
    return slice(max(first - margin, 0), last + margin), peaks


def _peaks(level: Array, band: slice, least: float) -> list[int]:
    from scipy.signal import find_peaks

    places = band.start + highest(level[band])
    # With a low point beyond each end, a peak at an end counts too.
    padded = np.pad(level[places], 1, constant_values=least - 2 * _PROMINENCE)
    found, _ = find_peaks(padded, height=least, prominence=_PROMINENCE)
    return list(map(int, places[found - 1]))
