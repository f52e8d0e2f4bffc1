"""Axes and values as people have them, and the messages for those that cannot be used."""

import datetime

import numpy as np
import pandas as pd
import pytest

from pyport import Grid, Plan, fourier_transform, inverse_fourier_transform
from tests.strategies import error_of_peak, noise

T = np.linspace(-1.3, 2.0, 12)
F = noise(12)
WHOLE = np.array([3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 0])
OPTIONS = [
    {},
    {"start": 0.3},
    {"onesided": True},
    {"at": Grid(0, 0.1, 5)},
    {"at": np.linspace(0.1, 0.7, 9)},
    {"at": [0.1, 0.5, 2]},
    {"method": "simpson"},
    {"method": "corrected"},
]


def transform(t, f, **options):
    return fourier_transform(t, f, **options).values


@pytest.mark.parametrize("options", OPTIONS)
def test_a_descending_axis_gives_what_the_sorted_one_gives(options):
    down, up = (
        fourier_transform(T[::-1], F.real[::-1], **options),
        fourier_transform(T, F.real, **options),
    )
    assert np.array_equal(down.coordinates, up.coordinates)
    assert error_of_peak(down.values, up.values) < 1e-15


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("axis", [0, 1, -1])
def test_batches_along_any_axis(options, axis):
    batch = np.moveaxis(noise((12, 2, 3), real=True), 0, axis)
    batch.flags.writeable = False
    one_by_one = np.apply_along_axis(lambda row: transform(T, row, **options), axis, batch)
    assert error_of_peak(transform(T, batch, axis=axis, **options), one_by_one) < 1e-15
    assert transform(T, np.zeros((0, 12)), **options).shape == (0, one_by_one.shape[axis])


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("size", [12, 9000])
def test_single_stays_single(options, size):
    t, f = np.linspace(-1.3, 2, size), noise(size, real=True).astype(np.float32)
    found = transform(t, f, **options)
    assert found.dtype == np.complex64
    assert error_of_peak(found, transform(t, f.astype(float), **options)) < 1e-5


@pytest.mark.parametrize("options", OPTIONS)
def test_nan_propagates(options):
    assert np.isnan(transform(T, np.where(WHOLE == 9, np.nan, 1), **options)).all()


@pytest.mark.parametrize(
    "values",
    [
        WHOLE.astype(np.uint8),
        WHOLE > 3,
        WHOLE.tolist(),
        pd.Series(WHOLE, index=WHOLE),
        pd.Series(WHOLE, dtype="Int64"),
        np.repeat(WHOLE * 1j, 2)[::2],
        WHOLE.astype(">f8"),
        np.ma.array(WHOLE),
        WHOLE[None, :],
        WHOLE[:, None],
    ],
)
@pytest.mark.parametrize("t", [T.tolist(), pd.Series(T, index=WHOLE), T[:, None], T[None, :]])
def test_containers(t, values):
    spectrum = fourier_transform(t, values)
    assert spectrum.values.shape == np.shape(values)
    expected = transform(T, np.ravel(np.asarray(values, complex)))
    assert error_of_peak(spectrum.values.ravel(), expected) < 1e-15
    assert np.allclose(spectrum.inverse().values, np.asarray(values, complex))


QUARTERS = np.arange(12) * np.timedelta64(250, "ms")
DATES = np.datetime64("2026-03-29T00:59:59.000000001") + QUARTERS


@pytest.mark.parametrize(
    ("t", "grid"),
    [
        (DATES, Grid(0, 0.25, 12)),
        (DATES[::-1], Grid(2.75, -0.25, 12)),
        (pd.DatetimeIndex(DATES, tz="UTC").tz_convert("Europe/Paris"), Grid(0, 0.25, 12)),
        (np.datetime64("2026-01-01") + np.arange(12), Grid(0, 86400, 12)),
        ([datetime.date(2026, 1, day) for day in range(1, 13)], Grid(0, 86400, 12)),
        (QUARTERS + np.timedelta64(3, "s"), Grid(3, 0.25, 12)),
        (np.arange(12).astype("m8[15m]"), Grid(0, 900, 12)),
        (np.arange(12).astype("m8[Y]"), Grid(0, 31_556_952, 12)),
        (np.arange(12).astype("m8[as]"), Grid(0, 1e-18, 12)),
        (range(12), Grid(0, 1, 12)),
        (np.arange(12, dtype=np.uint8)[::-1], Grid(11, -1, 12)),
        (np.arange(-120, 120, 20, dtype=np.int8), Grid(-120, 20, 12)),
        (2**60 + np.arange(12), Grid(2**60, 1, 12)),
    ],
)
def test_dates_durations_and_integers(t, grid):
    (w, found), (expected_w, expected) = fourier_transform(t, F), fourier_transform(grid, F)
    assert error_of_peak(w, expected_w) < 1e-15
    assert error_of_peak(found, expected) < 1e-14


PARIS = pd.DatetimeIndex(DATES, tz="UTC").tz_convert("Europe/Paris")


@pytest.mark.parametrize(
    ("t", "origin", "first"),
    [
        (DATES, "2026-03-29T00:59:00.000000001", 59),
        (DATES, DATES[6], -1.5),
        (DATES.astype("M8[ms]"), datetime.date(2026, 3, 29), 3599),
        (DATES.astype("M8[ms]"), "20260329", 3599),
        (pd.Series(DATES), pd.Timestamp(DATES[4]), -1),
        (PARIS, PARIS[4], -1),
        (PARIS.floor("ms"), "2026-03-29T01:00+01:00", 3599),
    ],
)
@pytest.mark.parametrize("options", [{}, {"at": [0.1, 0.5, 2], "method": "trapezoid"}])
def test_dates_count_from_their_origin(t, origin, first, options):
    expected = transform(Grid(first, 0.25, 12), F, **options)
    assert error_of_peak(transform(t, F, origin=origin, **options), expected) < 1e-14


def test_uneven_dates_count_from_their_origin():
    kept, options = [0, 1, 4, 5, 9], {"at": [0.1, 2], "method": "trapezoid"}
    expected = transform(np.array(kept) / 4 - 0.5, F[kept], **options)
    assert (
        error_of_peak(transform(DATES[kept], F[kept], origin=DATES[2], **options), expected) < 1e-14
    )


@pytest.mark.parametrize(
    ("t", "origin", "message"),
    [
        (DATES, 0, "must be a date"),
        (DATES, "soon", "must be a date"),
        (DATES, np.datetime64("NaT", "s"), "must be a date"),
        (DATES, PARIS[0], "only one has a time zone"),
        (PARIS, "2026-03-29", "only one has a time zone"),
        (QUARTERS, DATES[0], "only for an axis of dates"),
    ],
)
def test_unfit_origins_are_refused(t, origin, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fourier_transform(t, F, origin=origin)


@pytest.mark.parametrize(
    ("t", "step"),
    [
        (np.arange(0.1, 3000, 0.1), 0.1),
        (np.cumsum(np.full(30_000, 0.1)), 0.1),
        (np.linspace(0, 1, 2**20 + 1, dtype=np.float32) * np.float32(3.3), 3.3 / 2**20),
        (np.arange(100, 200, 0.01, dtype=np.float32), 0.01),
        (np.round(np.arange(3000) / 300, 6), 1 / 300),
        (1.7e9 + np.arange(5000) * 1e-5, 1e-5),
        (np.arange(50) * 1e-200, 1e-200),
        (np.arange(50) * 1e200 / 3, 1e200 / 3),
    ],
)
def test_rounded_axes_are_accepted(t, step):
    frequencies = fourier_transform(t, np.ones(t.size), convention="hertz").coordinates
    assert (frequencies[1] - frequencies[0]) * t.size * step == pytest.approx(1, rel=3e-4)


@pytest.mark.parametrize(
    ("t", "message"),
    [
        (np.arange(12) + (np.arange(12) == 7) * 0.02, r"index 7 lies 0\.02 steps.*trapezoid"),
        (np.delete(np.arange(20_001.0), 19_000), r"index 18999 lies 0\.95 steps.*index 19000"),
        (np.delete(np.arange(13), 4), "2 times the median, ends at index 4"),
        ([0, 1, 2, 2, 3], "Index 3 repeats"),
        (np.ones(5), "Index 1 repeats"),
        ([0, 2, 1, 3, 4], "out of order at index 2"),
        (np.fft.fftfreq(12), r"index 6 lies 12 steps.*fftshift"),
        (np.fft.fftfreq(3), "fftshift"),
        ((1.7e9 + np.arange(4000)).astype(np.float32), "float32 is too coarse.*Grid"),
        (np.arange("2026-01", "2027-01", dtype="M8[M]"), "not evenly spaced"),
        ([0, np.nan, 2], "element 1 is nan"),
        ([0, 1, np.inf], "element 2 is inf"),
        (np.array(["2026-01-01", "NaT"], "M8[D]"), "element 1 is NaT"),
        ([1.0], "at least two samples"),
        (Grid(0, 1, 1), "at least two samples"),
        (np.ones((3, 3)), "must be a vector"),
        (np.ma.masked_less(T, 0), "masked"),
    ],
)
def test_unfit_axes_are_refused(t, message):
    with pytest.raises(ValueError, match=message):
        fourier_transform(t, np.ones(len(t)))


def test_spacing_tol_moves_the_limit():
    t = np.arange(12) + (np.arange(12) == 7) * 0.02
    assert np.array_equal(transform(t, F, spacing_tol=0.021), transform(range(12), F))
    with pytest.raises(ValueError, match=r"spacing_tol=0\.019"):
        transform(t, F, spacing_tol=0.019)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (F[:11], {}, "the axis has 12 points.*have 11"),
        (np.ones((12, 3)), {}, "did you mean axis=0"),
        (1.0, {}, "out of bounds"),
        (F, {"convention": (0, 0)}, "b must not be 0"),
        (F, {"convention": [0, np.nan]}, "b must be finite"),
        (F, {"convention": "Hz"}, "Unknown convention 'Hz'.*'hertz'"),
        (F, {"convention": 3}, "a name or a pair"),
        (F, {"method": "gauss"}, "Unknown method 'gauss'"),
        (F, {"start": np.inf}, "start must be finite"),
        (F, {"start": 1j}, "start must be a real number"),
        (F, {"start": DATES[0]}, "cannot be a date"),
        (F, {"start": 1, "at": [1]}, "start= cannot go with it"),
        (F, {"at": [1, np.nan]}, "at must be finite"),
        (F, {"at": []}, "at least one"),
        (F, {"onesided": True}, "needs real values"),
        (F.real, {"onesided": True, "start": 2}, "start cannot be"),
        (F, {"spacing_tol": -1}, "zero or more"),
        (F, {"axis": (0, 1)}, "one entry for each of the 2 axes"),
        (np.ma.masked_less(T, 0), {}, "masked"),
        ([np.ma.masked_less(T, 0), T], {}, "masked"),
        ([(T, np.ma.masked_less(T, 0))], {}, "masked"),
        (list(np.ma.masked_less(T, 0)), {}, "masked"),
        (F, {"window": np.ma.masked_less(T, 0)}, "masked"),
        (F, {"at": [1.0, np.ma.masked]}, "masked"),
        (F, {"start": np.ma.masked}, "masked"),
        (F, {"origin": "2026-01-01"}, "only for an axis of dates"),
        (["a"] * 12, {}, "must be numbers"),
    ],
)
def test_unfit_arguments_are_refused(values, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fourier_transform(T, values, **options)


def test_a_onesided_inverse_checks_its_axis_and_size():
    with pytest.raises(ValueError, match="starts at frequency 0"):
        inverse_fourier_transform(T, F, onesided=True)
    with pytest.raises(ValueError, match="22 or 23 samples"):
        inverse_fourier_transform(range(12), F, onesided=True, size=12)


@pytest.mark.parametrize("arguments", [(0, 0, 4), (0, 1, 0), (np.nan, 1, 4), (0, 1, 4.5)])
def test_unfit_grids_are_refused(arguments):
    with pytest.raises((ValueError, TypeError), match="Grid"):
        Grid(*arguments)


def test_swapped_arguments_are_named():
    t = np.linspace(-7, 12, 256)
    with pytest.raises(ValueError, match="swap the arguments"):
        fourier_transform(np.exp(-(t**2) / 2), t)


@pytest.mark.parametrize("index", [1, 2**16 - 1, 2**16, 2**17 + 3])
@pytest.mark.parametrize("steps", [-0.002, 0.002, np.nan])
def test_a_point_off_the_grid_is_found_in_every_block_of_a_long_axis(index, steps):
    t = 5 + np.arange(2**17 + 5) / 4
    np.testing.assert_array_equal(Plan(t).input_coordinates, t)
    t[index] += steps / 4
    with pytest.raises(ValueError, match=f"(index|element) {index} "):
        Plan(t)
