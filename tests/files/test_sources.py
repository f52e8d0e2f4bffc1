"""Paths, pipes, progress, and files that are not signals at all."""

import gzip
import io
import subprocess
import sys

import numpy as np
import pytest

from pyport.files import SignalFileError, limits, read_signal, write_signal


def feed(monkeypatch, content):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))


@pytest.mark.parametrize("suffix", [".csv", ".mat", ".npz"])
def test_standard_input_takes_any_format(monkeypatch, tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    write_signal(path, [0.0, 1.0], [5.0, 3.0], axis_name="t", values_name="f")
    feed(monkeypatch, path.read_bytes())
    assert read_signal("-").values.tolist() == [5, 3]


def test_a_real_pipe_with_no_extras_installed():
    code = (
        "import sys; sys.modules.update(h5py=None, python_calamine=None, pandas=None);"
        "from pyport.files import read_signal; print(read_signal('-').values)"
    )
    done = subprocess.run([sys.executable, "-c", code], input=b"0,5\n1,3\n", capture_output=True)
    assert done.stdout.strip() == b"[5. 3.]", done.stderr


def test_progress_ends_at_the_size_and_never_goes_back(read):
    content = "".join(f"{index},{np.sin(index)}\n" for index in range(30_000))
    calls = []
    read(content, progress=lambda done, total: calls.append((done, total)))
    assert len(calls) > 3
    assert calls == sorted(calls)
    assert calls[-1] == (len(content), len(content))


def test_a_path_that_is_no_file(tmp_path):
    with pytest.raises(SignalFileError, match=r"gone\.csv: No such file"):
        read_signal(tmp_path / "gone.csv")
    with pytest.raises(SignalFileError, match=tmp_path.name):
        read_signal(tmp_path)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"", "it is empty"),
        (gzip.compress(b"0,1\n"), "unpack it"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), ".xls"),
        (b"PK\x05\x06" + bytes(18), "neither .npz nor .xlsx"),
        (bytes(range(256)), "it is not text"),
    ],
    ids=range(5),
)
def test_other_kinds_of_file(refusal, content, expected):
    assert expected in refusal(content)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_NUMBERS", "MAX_LINE_LENGTH"])
def test_limits_hold_for_text_in_files_and_pipes(refusal, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    content = b"0,1\n1,5\n2,3.125"
    assert "too large" in refusal(content)
    feed(monkeypatch, content)
    with pytest.raises(SignalFileError, match=r"standard input: .* too large"):
        read_signal("-")
