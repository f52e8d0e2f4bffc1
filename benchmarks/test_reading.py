"""Reading CSV against `numpy.loadtxt`: ten million rows should take at most 1.5 times as long.

The figures are ratios within one run. Nothing here fails on time.
"""

import time
import tracemalloc

import numpy as np
import pytest

from pyport.files import check_even, read_signal

ROWS = 10_000_000
ROUNDS = 7
FORMS = {
    "full-precision": "%r,%r\n",
    # Short rows are the quickest for loadtxt, and their times have to be restored as well.
    "rounded-times": "%.3f,%.4f\n",
    "significant-digits": "%.8g,%.5g\n",
}


def write_table(path, form, rows):
    random = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("time,volts\n")
        for start in range(0, rows, 100_000):
            block = np.c_[np.arange(start, start + 100_000) / 300, random.normal(size=100_000)]
            file.write(form * len(block) % tuple(block.ravel().tolist()))
    return path


def read_and_check(path):
    signal = read_signal(path)
    check_even(signal)
    return signal


def timed(function, *arguments, **keywords):
    start = time.perf_counter()
    result = function(*arguments, **keywords)
    return time.perf_counter() - start, result


def peak_bytes(path):
    tracemalloc.start()
    try:
        read_and_check(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("form", FORMS)
def test_csv_against_loadtxt(benchmark, record, tmp_path, form):
    whole = write_table(tmp_path / "whole.csv", FORMS[form], ROWS)
    tenth = write_table(tmp_path / "tenth.csv", FORMS[form], ROWS // 10)
    references, tenths, expected = [], [], {}

    # Taking turns lets a busy machine slow both sides alike.
    def run_references():
        seconds, expected["table"] = timed(np.loadtxt, whole, delimiter=",", skiprows=1)
        references.append(seconds)
        tenths.append(timed(read_and_check, tenth)[0])

    signal = benchmark.pedantic(read_and_check, (whole,), setup=run_references, rounds=ROUNDS)

    np.testing.assert_array_equal(signal.values, expected["table"][:, 1])
    np.testing.assert_allclose(signal.axis, np.arange(ROWS) / 300, rtol=1e-14)
    if benchmark.stats:
        seconds = np.array(benchmark.stats["data"])
        record(
            rows=ROWS,
            seconds=np.median(seconds),
            loadtxt_seconds=np.median(references),
            ratio_to_loadtxt=np.median(seconds / references),
            target_ratio=1.5,
            time_for_ten_times_the_rows=np.median(seconds / tenths),
            peak_bytes_per_row=peak_bytes(whole) / ROWS,
            peak_bytes_per_row_at_a_tenth=peak_bytes(tenth) / (ROWS // 10),
        )
    whole.unlink()
