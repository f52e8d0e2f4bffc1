"""The largest error in 64 bins, over the RMS, at N = 2^20 on exactly representable axes."""

import numpy as np
import pytest

from benchmarks.contenders import ONE_CALL, error_of_rms, noise
from pyport import fourier_transform
from pyport.paper.exact import exact_sum

SIZE, STEP = 2**20, 2.0**-10


@pytest.mark.parametrize("name", [name for name in ONE_CALL if "fftw" not in name])
@pytest.mark.parametrize("offset", [7 * SIZE, 7 * SIZE + 12345.3125], ids=["7N", "7N+12345.3125"])
def test_far_from_zero(benchmark, record, offset, name):
    t, f = (offset + np.arange(SIZE)) * STEP, noise(SIZE)
    values = benchmark.pedantic(ONE_CALL[name](t), (f,))
    bins = np.linspace(0, SIZE - 1, 64).astype(int)
    exact = exact_sum(t, f, (bins - SIZE // 2) / (SIZE * STEP), 0, -2 * np.pi)
    error = error_of_rms(values[bins], exact)
    record(error=error)
    assert error < (1e-14 if name == "pyport" else 1e-7)
    if name == "pyport":
        back = fourier_transform(t, f, "hertz").inverse().values
        record(round_trip_error_of_peak=float(np.abs(back - f).max() / np.abs(f).max()))
        assert benchmark.extra_info["round_trip_error_of_peak"] < 1e-14
