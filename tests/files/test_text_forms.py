"""Text as people save it reads the same as a clean file."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyport.files import read_signal

AXIS = [0.0, 0.5, 1.0, 1.5]
VALUES = [1.5, -2.25, 1234.5, 0.125]
BODY = "0.0,1.5\n0.5,-2.25\n1.0,1234.5\n1.5,0.125\n"
CLEAN = "time,volts\n" + BODY
SPACED = BODY.replace(",", " ")
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
ACCENTED = CLEAN.replace("volts", "Größe (µV)")

FORMS = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-8 mark, no header": BODY.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": ACCENTED.encode("cp1252"),
    "shift-jis": CLEAN.replace("volts", "電圧").encode("shift_jis"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2),
    "no last line end": CLEAN.rstrip(),
    "ctrl-z": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";"),
    "spaces": "time volts\n" + SPACED,
    "aligned by spaces": "  Time (s)   Voltage [V]\n" + SPACED.replace(" ", "     "),
    "aligned by tabs": "0.0\t\t1.5\n0.5\t\t-2.25\n1.0\t1234.5\n1.5\t\t0.125\n",
    "space after comma": CLEAN.replace(",", ", "),
    "tab after comma": CLEAN.replace(",", ",\t"),
    "decimal commas, semicolons": GERMAN,
    "decimal commas, tabs": GERMAN.replace(";", "\t"),
    "decimal commas, spaces": GERMAN.replace(";", " "),
    "decimal commas, quotes": 't,v\n"0,0","1,5"\n"0,5","-2,25"\n"1,0","1234,5"\n"1,5","0,125"\n',
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "thousands points": GERMAN.replace("1234,5", "1.234,5"),
    "thousands spaces": GERMAN.replace("1234,5", "1\xa0234,5"),
    "quotes": "".join('"{}","{}"\n'.format(*line.split(",")) for line in CLEAN.split()),
    "declared separator": "sep=;\n" + GERMAN,
    "hash comments": "# made today, 3 runs\n" + CLEAN.replace("1.0,", "# 7,8\n1.0,") + "# end\n",
    "percent comments": "% 1 2\n" + SPACED.replace("1.0 ", "  % gain 2\n1.0 "),
    "trailing comments": CLEAN.replace("-2.25", "-2.25  # low, odd"),
    "thousands of comments": "# note\n" * 3000 + CLEAN,
    "commented header": "# time,volts\n" + BODY,
    "title": "Run 5 of the pendulum\n\n" + CLEAN,
    "padded title": "Pendulum,\n,\n" + CLEAN,
    "title, no header": "Pendulum run number 5\n" + SPACED,
    "preamble": "Model,DPO4034\nDate,2024-05-01\nPoints,4\nGain,2\nOffset,0\nRange,5\nBits,8\n"
    + CLEAN,
    "preamble, no header": "Points:,4\nRate:,2\n" + BODY,
    "preamble set apart": "Points,4\nRate,2\n\n" + BODY,
    "settings beside the data": "Length,4,,0.0,1.5,\nUnit,V,,0.5,-2.25,\n,,,1.0,1234.5,\n"
    ",,,1.5,0.125,\n",
    "units": "time,volts\ns,mV\n" + BODY,
    "units in brackets": "a b\n[ms] [furlong]\n" + SPACED,
    "units that look like names": "time,power\ns,W\n" + BODY,
    "group names": "Scope,Channel A\n" + CLEAN,
    "ruled": "time volts\n---- -----\n" + SPACED + "==========\n",
    "end mark": CLEAN + "END OF DATA\n",
    "empty rows": "\n" + CLEAN.replace("\n", "\n\n", 2).replace("1.0,", "  \n,\n1.0,") + ",\n\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators in data only": "time,volts\n" + BODY.replace("\n", ",,\n"),
    "no header": BODY,
    "values first": "v,t\n1.5,0.0\n-2.25,0.5\n1234.5,1.0\n0.125,1.5\n",
    "index column": ",t,v\n" + "".join(f"{i},{line}\n" for i, line in enumerate(BODY.split())),
    "label column": "time\tvolts\tnote\n" + BODY.replace(",", "\t").replace("\n", "\trun 1\n"),
    "numbered channel": "time,1\n" + BODY,
    "rows": "0.0,0.5,1.0,1.5\n1.5,-2.25,1234.5,0.125\n",
    "labelled rows": "Pendulum\nvolts;1,5;-2,25;1234,5;0,125\ntime;0;0,5;1;1,5\n",
    "labelled rows with units": "t,s,0.0,0.5,1.0,1.5\nv,mV,1.5,-2.25,1234.5,0.125\n",
    "exponents": "0e0 1.5E+00\n5e-1 -2.25D0\n+1. 1.2345e3\n1.5 .125\n",
    "typographic minus": CLEAN.replace("-", "−"),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_form_reads_as_the_clean_file(read, content):
    signal = read(content)
    assert (signal.axis.tolist(), signal.values.tolist()) == (AXIS, VALUES)


def test_names_and_notes_say_what_was_picked(read):
    signal = read("Pendulum\ntime,volts\ns,V\n" + BODY)
    assert (signal.axis_name, signal.values_name, signal.column) == ("time", "volts", True)
    assert signal.notes == (
        "Skipped line 1, above the table.",
        "Took line 3 for units, which are not converted.",
        "Took the axis from column 1 'time' and the values from column 2 'volts'.",
    )
    assert signal.locate(2) == "line 6"
    assert signal.metadata == {}


def test_a_guessed_code_page_is_noted_and_can_be_overruled(read):
    guessed = read(ACCENTED.encode("cp1252"))
    assert guessed.values_name == "Größe (µV)"
    assert "--encoding" in guessed.notes[0]
    assert (
        read(CLEAN.replace("volts", "ток").encode("cp1251"), encoding="cp1251").values_name == "ток"
    )


@pytest.mark.parametrize(
    "content",
    [
        "t,f\n0,1+2i\n1,-3.5i\n2,4\n3,1e-3-2e+2i\n",
        "t f\n0 1 + 2i\n1 0 - 3.5i\n2 4 + 0i\n3 0.001 - 200i\n",
        "0  (1+2j)\n1  (0+-3.5j)\n2  (4+0j)\n3  (1e-3-200j)\n",
        "t;f\n0;1+2i\n1;-3,5i\n2;4\n3;0,001-200i\n",
        "t,real,imag\n0,1,2\n1,0,-3.5\n2,4,0\n3,0.001,-200\n",
        "t,Im(Z),Re(Z)\n0,2,1\n1,-3.5,0\n2,0,4\n3,-200,0.001\n",
        "# t f_re f_im\n0 1 2\n1 0 -3.5\n2 4 0\n3 0.001 -200\n",
    ],
)
def test_complex_values(read, content):
    assert read(content).values.tolist() == [1 + 2j, -3.5j, 4, 0.001 - 200j]


def test_a_complex_value_far_below_real_ones(read):
    signal = read("".join(f"{i},1\n" for i in range(30_000)) + "30000,2i\n")
    assert signal.values[-2:].tolist() == [1, 2j]


@pytest.mark.parametrize(
    "content",
    ["1.5\n-2\n3\n4\n", "Voltage (V)\n1.5\n-2\n3\n4\n\n", "1.5,-2,3,4", "volts\n1,5\n-2\n3\n4\n"],
)
def test_values_with_no_axis_take_a_step(read, content):
    signal = read(content, step=0.5)
    assert (signal.axis.tolist(), signal.values.tolist()) == (AXIS, [1.5, -2, 3, 4])


def test_one_column_of_decimal_commas(read, refusal):
    assert "--decimal comma" in refusal("1,5\n-2,25\n3,0\n", step=1)
    assert read("1,5\n-2,25\n3,0\n", step=1, decimal="comma").values.tolist() == [1.5, -2.25, 3]


@pytest.mark.parametrize(
    ("stamps", "seconds"),
    [
        (["2024-02-28", "2024-02-29", "2024-03-01"], [0, 86400, 172800]),
        (["2023-12-31 23:59:59.5", "2024-01-01 00:00:00", "2024-01-01 00:00:00.5"], [0, 0.5, 1]),
        ([f"2024-05-01T12:00:00.00000000{n}Z" for n in (1, 2, 3)], [0, 1e-9, 2e-9]),
        (
            ["2024-03-31T01:00+01:00", "2024-03-31T03:00+02:00", "2024-03-31T04:00+02:00"],
            [0, 3600, 7200],
        ),
        (["2024/01/31", "2024/02/01", "2024/02/02"], [0, 86400, 172800]),
        (["09:59:59", "10:00:00", "10:00:01"], [0, 1, 2]),
        (["9:59:59.75", "10:00:00.00", "10:00:00.25"], [0, 0.25, 0.5]),
    ],
)
@pytest.mark.parametrize("delimiter", [",", " "])
def test_time_stamps_become_seconds(read, stamps, seconds, delimiter):
    signal = read(
        "".join(f"{stamp}{delimiter}{v}\n" for stamp, v in zip(stamps, "537", strict=True))
    )
    assert (signal.axis.tolist(), signal.values.tolist()) == (seconds, [5, 3, 7])


def test_dates_that_are_plain_numbers_get_a_note(read):
    signal = read("date,v\n45292,1\n45293,5\n")
    assert signal.axis.tolist() == [45292, 45293]
    assert "spreadsheets count days" in signal.notes[-1]


def test_lines_are_counted_across_blocks_comments_and_empty_lines(read):
    lines = ["t,v"]
    for index in range(40_000):
        lines += ["# mark", ""] if index % 15_000 == 7 else []
        lines.append(f"{index},{index % 7}")
    signal = read("\r\n".join(lines))
    for index in (0, 6, 7, 20_000, 39_999):
        assert signal.locate(index) == f"line {lines.index(f'{index},{index % 7}') + 1}"


def test_a_commented_row_is_skipped_when_its_first_column_is_unused(read):
    assert read("id,t,v\na,0,1\n#b,9,9\nc,1,5\nd,2,3\n").values.tolist() == [1, 5, 3]


def test_long_rows(read):
    values = np.random.default_rng(0).normal(size=20_000)
    content = io.BytesIO()
    np.savetxt(content, [np.arange(values.size), values])
    signal = read(content.getvalue())
    np.testing.assert_array_equal(signal.values, values)
    assert (signal.locate(4), signal.column) == ("line 1, column 5", False)


@settings(max_examples=60)
@given(
    values=st.lists(st.floats(-1e300, 1e300), min_size=4, max_size=12),
    style=st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", ".")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    header=st.booleans(),
)
def test_what_pandas_writes_reads_back(tmp_path_factory, values, style, encoding, header):
    pandas = pytest.importorskip("pandas")
    path = tmp_path_factory.getbasetemp() / "pandas.csv"
    frame = pandas.DataFrame({"t": np.arange(len(values)) / 4, "v": values})
    frame.to_csv(
        path, sep=style[0], decimal=style[1], encoding=encoding, header=header, index=False
    )
    assert read_signal(path, axis=1).values.tolist() == values


def test_clock_times_run_past_midnight(read):
    rows = [f"2024-05-01,23:59:{second},1" for second in (30, 40, 50)]
    rows += [f"2024-05-02,00:00:{second:02},2" for second in range(0, 60, 10)]
    rows += [f"2024-05-02,00:01:{second:02},2" for second in range(0, 60, 10)]
    assert read("\n".join(["Date,Time,Temp", *rows])).axis.tolist() == list(range(0, 150, 10))
