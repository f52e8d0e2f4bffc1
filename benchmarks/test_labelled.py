"""Labelled arrays against xrft, and a batch that no worker could hold."""

import dask.array
import numpy as np
import pytest
import xarray
import xrft
from distributed import Client, LocalCluster

from benchmarks.contenders import error_of_rms, noise
from pyport.xarray import fourier_transform


@pytest.mark.parametrize("shape", [(1, 201), (256, 4096), (1, 2**20)], ids=str)
def test_time_against_xrft(race, shape):
    t = (np.arange(shape[1]) - 77.7) * 0.013
    da = xarray.DataArray(noise(np.prod(shape)).reshape(shape), {"t": t}, ["run", "t"])
    ours, theirs = (lambda: fourier_transform(da, "t", "hertz")), lambda: xrft.fft(da, dim=["t"])
    assert error_of_rms(ours().values, theirs().values) < 1e-7
    race(ours, theirs, rounds=15)


def test_batch_larger_than_memory(benchmark, record):
    """8 GiB of tones, each with its own frequency, on two workers of 1 GiB."""

    def worker_peak(dask_worker):  # defined here, so that the workers need not import the peers
        return max(dask_worker.monitor.quantities["memory"])

    size, count, limit = 2**16, 2**13, 2**30
    t = np.arange(size) / size
    tones = dask.array.arange(count, chunks=16)
    batch = dask.array.exp(2j * np.pi * tones[:, None] * t)
    spectrum = abs(fourier_transform(xarray.DataArray(batch, {"t": t}, ["run", "t"]), "t", "hertz"))
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        LocalCluster(n_workers=2, memory_limit=limit, **options) as cluster,
        Client(cluster) as client,
    ):
        workers = set(client.run(worker_peak))
        peaks = benchmark.pedantic(spectrum.argmax("freq_t").compute)
        used = client.run(worker_peak)
    np.testing.assert_array_equal(spectrum.freq_t.values[peaks], np.arange(count))
    assert set(used) == workers  # none was killed for its memory and replaced
    record(batch_over_all_workers_memory=batch.nbytes / (2 * limit))
    record(worker_peak_over_its_limit=max(used.values()) / limit)
    if benchmark.stats:
        record(seconds=benchmark.stats["min"])
