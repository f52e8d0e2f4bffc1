"""What is written reads back bit for bit, here and in other readers."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import loadmat

from pyport.files import SignalFileError, check_output, read_signal, write_signal

AXIS = np.array([0.0, 0.3, 0.7, 1.0])  # would pass for a rounded grid in anyone else's CSV
VALUES = np.array([1 / 3, -0.0, 5e-324, 1e300])
NAMES = {"axis_name": "w", "values_name": "F"}
FLOATS = st.floats(allow_nan=False, allow_infinity=False)


@pytest.mark.parametrize("suffix", [".mat", ".npz", ".csv"])
@settings(max_examples=30)
@given(rows=st.lists(st.tuples(FLOATS, FLOATS, FLOATS), min_size=1, max_size=6))
def test_any_numbers_read_back(tmp_path_factory, suffix, rows):
    path = tmp_path_factory.getbasetemp() / f"any{suffix}"
    axis = np.array([row[0] for row in rows])
    values = np.array([complex(*row[1:]) for row in rows])
    write_signal(path, axis, values, **NAMES)
    signal = read_signal(path)
    assert signal.axis.tobytes() == axis.tobytes()
    assert signal.values.astype(complex).tobytes() == values.tobytes()


@pytest.mark.parametrize("suffix", [".mat", ".npz", ".CSV"])
def test_real_values_stay_real_and_the_axis_is_untouched(tmp_path, suffix):
    write_signal(tmp_path / f"a{suffix}", AXIS, VALUES, **NAMES)
    signal = read_signal(tmp_path / f"a{suffix}")
    assert (signal.axis.tobytes(), signal.values.tobytes()) == (AXIS.tobytes(), VALUES.tobytes())


@pytest.mark.parametrize("suffix", [".mat", ".npz"])
@pytest.mark.parametrize("column", [False, True])
def test_names_precision_orientation_and_metadata_come_back(tmp_path, suffix, column):
    path = tmp_path / f"a{suffix}"
    metadata = {"start": np.float32(0.5), "convention": (0, -1), "name": "größe"}
    names = {"axis_name": "s.file", "values_name": "s.t"}
    write_signal(
        path, AXIS.astype("f"), AXIS.astype("F"), column=column, metadata=metadata, **names
    )
    signal = read_signal(path)
    assert (signal.axis_name, signal.values_name, signal.column) == ("s.file", "s.t", column)
    assert (signal.axis.dtype, signal.values.dtype) == (np.float32, np.complex64)
    assert signal.metadata == {"start": 0.5, "convention": [0, -1], "name": "größe"}
    assert read_signal(path, axis="s.t", values="s.file").metadata == {}


def test_csv_on_standard_output(capsys):
    write_signal(None, [0, 0.1], [1 / 3, 2 - 1e-20j], **NAMES)
    assert capsys.readouterr().out == (
        "coordinate,real,imag\n0.0,0.3333333333333333,0.0\n0.1,2.0,-1e-20\n"
    )


def test_a_long_csv_in_another_reader(tmp_path):
    table = np.random.default_rng(0).normal(size=(20_000, 3))
    write_signal(tmp_path / "a.csv", table[:, 0], table[:, 1] + 1j * table[:, 2], **NAMES)
    np.testing.assert_array_equal(np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1), table)


def test_npz_in_numpy(tmp_path):
    write_signal(tmp_path / "a.npz", AXIS, VALUES, axis_name="file", values_name="v (m/s)")
    with np.load(tmp_path / "a.npz") as arrays:
        assert arrays["file"].tolist() == AXIS.tolist()
        assert json.loads(arrays["pyport"].item()) == {
            "format": "pyport-signal",
            "version": 1,
            "axis": "file",
            "values": "v (m_s)",
            "metadata": {},
        }


@pytest.mark.parametrize(
    ("given_names", "stored"),
    [
        (("Time (s)", "Ampl. (a.u.)"), ["Time_s", "Ampl_a_u"]),
        (("2", "end"), ["x2", "xend"]),
        (("時間", "電圧"), ["axis", "x"]),
        (("pyport", "v" * 70), ["xpyport", "v" * 63]),
        (("s", "s.f"), ["axis", "s"]),
        (("data(:,1)", "data(:,2)"), ["data_1", "data_2"]),
    ],
)
def test_mat_names_become_distinct_identifiers(tmp_path, given_names, stored):
    path = tmp_path / "a.mat"
    write_signal(path, AXIS, VALUES, axis_name=given_names[0], values_name=given_names[1])
    assert [name for name in loadmat(path) if not name.startswith("__")] == [*stored, "pyport"]
    assert read_signal(path).values.tolist() == VALUES.tolist()


def test_manifests_that_cannot_be_used(tmp_path):
    def read_with(**record):
        text = json.dumps({"format": "pyport-signal", "version": 1} | record)
        np.savez(tmp_path / "a.npz", t=AXIS, f=VALUES, pyport=text)
        return read_signal(tmp_path / "a.npz")

    with pytest.raises(SignalFileError, match=r"version 2 .* upgrade pyport"):
        read_with(version=2)
    with pytest.raises(SignalFileError, match="'pyport' is damaged"):
        read_with(axis=3)
    stale = read_with(axis="w", values="F", metadata={"a": 1})
    assert (stale.values_name, stale.metadata) == ("f", {})


@pytest.mark.parametrize(
    ("name", "expected"), [("a.xlsx", ".mat, .npz or .csv"), ("no/a.csv", "folder does not exist")]
)
def test_a_bad_target_is_refused_early_and_late(tmp_path, name, expected):
    with pytest.raises(SignalFileError, match=expected):
        check_output(tmp_path / name)
    with pytest.raises(SignalFileError, match=expected):
        write_signal(tmp_path / name, AXIS, VALUES, **NAMES)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.npz"
    path.write_bytes(b"old")
    with pytest.raises(TypeError, match="JSON"):
        write_signal(path, AXIS, VALUES, metadata={"a": object()}, **NAMES)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
