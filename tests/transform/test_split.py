"""The sum in two batches of short FFTs, held to the exact sum."""

import math

import numpy as np
import pyfftw.interfaces.scipy_fft
import pytest
import scipy.fft
from hypothesis import given, settings
from hypothesis import strategies as st

from pyport import Grid, Plan, fourier_transform
from pyport.paper.exact import exact_sum
from pyport.transform import engines, lattice, split
from tests.strategies import error_of_peak


@pytest.fixture(autouse=True, scope="module", params=["scipy", "ducc0"])
def library(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(engines, "LONG", 1 if request.param == "ducc0" else math.inf)
        yield request.param


def is_split(values):
    return split.is_quicker(values, engines.engine_for(values, None))


def noise(size, real=False):
    parts = np.random.default_rng(size).normal(size=(2, size))
    return parts[0] if real else parts[0] + 1j * parts[1]


@settings(max_examples=80)
@given(
    size=st.sampled_from([36, 64, 120, 1024, 66 * 70, 64 * 128, 130 * 140]),
    first=st.integers(-(10**5), 10**5),
    sign=st.sampled_from([-1, 1]),
    kind=st.sampled_from(["complex", "real", "onesided", "start", "real start", "zoom"]),
    single=st.booleans(),
    workers=st.sampled_from([None, 2]),
)
def test_short_lengths_when_split(size, first, sign, kind, single, workers):
    t, f = Grid(first / 16, 0.25, size), noise(size, kind in ("real", "onesided", "real start"))
    f = f.astype(f.dtype.char.replace("d", "f").replace("D", "F")) if single else f
    extra = {"onesided": {"onesided": True}, "start": {"start": 0.3125}}.get(kind.split()[-1], {})
    extra = {"at": Grid(0.5, 2.0**-9, size + 1)} if kind == "zoom" else extra
    plan, kept = Plan(t, (0, sign * 2 * np.pi), workers=workers, **extra), f.copy()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lattice, "_SHORT", 0)
        patch.setattr(split, "SHORTEST", 1)
        patch.setattr(split, "SHORTEST_REAL_IN_SCIPY", 1)
        assert is_split(f)
        split_plan = Plan(t, (0, sign * 2 * np.pi), workers=workers, **extra)
        found = split_plan(f)
        if kind != "zoom":  # which has no inverse
            assert error_of_peak(split_plan.inverse(found), f) < (1e-5 if single else 1e-14)
    bins = np.linspace(0, found.size - 1, 9).astype(int)
    exact = exact_sum(np.asarray(t), f, plan.coordinates[bins], 0, sign * 2 * np.pi)
    assert error_of_peak(found[bins], exact) < (1e-5 if single else 1e-9)  # the points are rounded
    assert error_of_peak(found, plan(f)) < (1e-5 if single else 1e-14)
    assert found.dtype == plan(f).dtype
    if kind == "real":  # to the last bit, with a real sum at zero
        np.testing.assert_array_equal(found[1:], found[:0:-1].conj())
    np.testing.assert_array_equal(f, kept)


@pytest.mark.parametrize(
    ("size", "real", "onesided"), [(2**20, False, False), (2**22, True, False), (2**22, True, True)]
)
def test_long_lengths_far_from_zero(size, real, onesided):
    t, f = Grid((7 * size + 12345.3125) / 1024, 1 / 1024, size), noise(size, real)
    assert is_split(f)
    nu, found = fourier_transform(t, f, "hertz", onesided=onesided)
    bins = np.linspace(0, found.size - 1, 6).astype(int)
    exact = exact_sum(np.asarray(t), f, nu[bins], 0, -2 * np.pi)
    assert error_of_peak(found[bins], exact) < 1e-14


def test_what_would_lose_is_not_split(library):
    long = np.zeros(2**20, complex)
    assert is_split(long[None])
    assert is_split(long.real) == (library == "ducc0")
    for values in (long[: 2**18], long.reshape(2, -1), long[:1048573]):
        assert not is_split(values)
    with scipy.fft.set_backend(pyfftw.interfaces.scipy_fft):
        assert not is_split(long)


@pytest.mark.parametrize("shape", [(9001,), (9002,), (3, 8200)])
@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize("real", [True, False])
def test_lengths_that_are_not_split(shape, sign, real):
    f = noise(math.prod(shape), real).reshape(shape)
    f.flags.writeable = False
    t = Grid(1234.5625, 0.25, shape[-1])
    w, found = fourier_transform(t, f, (0, sign * 2 * np.pi))
    bins = [0, 1, w.size // 2 - 1, w.size // 2, w.size // 2 + 1, w.size - 1]
    last_row = np.atleast_2d(f)[-1]
    exact = exact_sum(np.asarray(t), last_row, w[bins], 0, sign * 2 * np.pi)
    assert error_of_peak(np.atleast_2d(found)[-1, bins], exact) < 1e-10  # the points are rounded
    np.testing.assert_array_equal(fourier_transform(t, f, (0, sign * 2 * np.pi)).values, found)


def test_a_field_of_packed_records_and_every_count_of_workers():
    records = np.zeros(9000, [("flag", "u1"), ("value", "c16")])
    records["value"] = noise(9000)
    t = np.arange(9000.0)
    expected = np.fft.fftshift(np.fft.fft(records["value"]))
    for values, workers in [(records["value"], None), (records["value"].copy(), -1)]:
        found = fourier_transform(t, values, "hertz", workers=workers).values
        assert error_of_peak(found, expected) < 1e-14
    with pytest.raises(ValueError, match="workers"):
        fourier_transform(t, noise(9000), workers=0)


def test_the_users_backend_comes_before_ducc0(library):
    values = noise(64)
    assert engines.engine_for(values, None).gathers_by_itself == (library == "ducc0")
    with scipy.fft.set_backend(pyfftw.interfaces.scipy_fft):
        assert type(engines.engine_for(values, None)) is engines.Engine


def test_numpys_buffer_size_is_put_back():
    before = np.getbufsize()
    fourier_transform(Grid(0, 1, 2**20), noise(2**20))
    assert np.getbufsize() == before
