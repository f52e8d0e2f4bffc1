"""Files that would read without an error, and give a wrong spectrum, if nothing were said."""

import numpy as np
import pytest

from pyport.files import limits

WAVE = np.round(np.sin(np.arange(120) / 7) + np.cos(np.arange(120) / 3) / 4, 4)


def wrapped(values, width, form="{} "):
    rows = (values[start : start + width] for start in range(0, len(values), width))
    return "".join("".join(map(form.format, row)) + "\n" for row in rows)


def columns(names, *series):
    return names + "\n" + "".join(",".join(map(str, x)) + "\n" for x in zip(*series, strict=True))


def warnings_of(signal):
    return [note for note in signal.notes if note.startswith("Warning")]


@pytest.mark.parametrize("size", [120, 117, 113])
@pytest.mark.parametrize(
    "header",
    [
        "NPTS= {}, DT= .0200 SEC",
        "{} .02 NPTS, DT",
        "Number of points: {}\nSampling Rate (Hz):= 50",
    ],
)
@pytest.mark.parametrize("form", ["{} ", "{:11.4E}"], ids=["spaced", "run on"])
def test_a_wrapped_signal_is_read_whole_if_the_header_counts_it(read, header, size, form):
    signal = read(f"Station 4\n{header.format(size)}\n{wrapped(WAVE[:size], 8, form)}")
    assert signal.values.tolist() == WAVE[:size].tolist()
    assert (signal.axis[1], warnings_of(signal)) == (0.02, [])


def test_a_wrapped_signal_with_no_count_gets_a_warning_and_a_flag(read):
    assert "--values all" in warnings_of(read(wrapped(WAVE, 5), values=1, step=1))[0]
    assert read(wrapped(WAVE[:-2], 5), values="all", step=1).values.tolist() == WAVE[:-2].tolist()


def test_channels_side_by_side_are_not_joined_though_the_header_counts_them_all(read):
    content = "Points: 240\n" + wrapped(np.c_[WAVE, WAVE[::-1] + 5].ravel(), 2)
    signal = read(content, values=1, step=1)
    assert signal.values.tolist() == WAVE.tolist()
    assert "is 240, but 120 samples were read" in warnings_of(signal)[0]


def test_a_count_that_does_not_fit_is_pointed_out(read):
    table = columns("t,v", range(120), WAVE)
    assert "is 500, but 120 samples" in warnings_of(read(f"Record Length,500\n{table}"))[0]
    assert warnings_of(read(f"Record Length,120\n{table}")) == []


@pytest.mark.parametrize("names", ["step,v,flow-time", "n,v,Time (s)", "Sample,v,elapsed"])
def test_a_counter_is_never_taken_over_a_time(read, names):
    signal = read(columns(names, range(1, 121), WAVE, np.arange(120) / 4))
    assert (signal.axis[1], signal.values.tolist()) == (0.25, WAVE.tolist())


def test_a_counter_ties_with_an_even_column_that_has_no_name(refusal):
    content = columns("", range(120), np.arange(120) / 4, WAVE)
    assert "the axis could be any of column 1, column 2" in refusal(content, values=3)


@pytest.mark.parametrize(("code", "count"), [(-9999, 1), (99.0, 3), (-32768, 2), (1234.5, 2)])
def test_a_code_for_a_missing_value(read, refusal, code, count):
    values = WAVE.copy()
    values[40 : 40 + count] = code
    content = columns("t,v", range(120), values)
    assert warnings_of(read(content))[0].endswith(f"give --missing {code:g}.")
    assert "line 42: column 2 'v' has no value" in refusal(content, missing=code)


@pytest.mark.parametrize(
    "values",
    [5 * (WAVE > 0), np.clip(WAVE, -0.5, 0.5), np.where(np.arange(120) == 9, 40, WAVE), 98 + WAVE],
    ids=["digital", "clipped", "one spike", "near 99"],
)
def test_ordinary_signals_get_no_warning(read, values):
    assert warnings_of(read(columns("t,v", range(120), values))) == []


def test_a_humidity_that_reaches_99_gets_no_warning(read):
    assert warnings_of(read(columns("t,v", range(120), np.minimum(85 + 20 * WAVE, 99)))) == []


def test_missing_samples_keep_their_places_under_a_step(read):
    assert read("v\n1\nMM\n3\nNaN\n2\n", step=0.5).axis.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("content", "name", "unit"),
    [
        ("Time\t\tRaw\n----------\n0\t3\n2\t1\n4\t2\n", "Raw", ""),
        ('#,"Time, local",Raw,Event\n1,0,3,\n2,2,1,Logged\n3,4,2,\n', "Raw", ""),
        ("TIME (MS),RAW\n0,3\n2,1\n4,2\n", "RAW", "ms"),
        ("Time（s）,Raw\n0,3\n2,1\n4,2\n", "Raw", "s"),
        ("[0, 3]\n[2, 1]\n[4, 2]\n", "values", ""),
        ('t,Raw,note\n0,3,"one\ntwo"\n2,1,\n4,2,"a ""b""\n\nc"\n', "Raw", ""),
    ],
)
def test_headers_and_cells(read, content, name, unit):
    signal = read(content)
    assert (signal.axis.tolist(), signal.values.tolist()) == ([0, 2, 4], [3, 1, 2])
    assert (signal.values_name, signal.axis_unit) == (name, unit)


def test_too_many_columns_names_the_limit(refusal):
    assert "20,000 columns, and the limit is 16,384" in refusal(("1," * 19_999 + "1\n") * 20)


def test_too_many_numbers_are_refused_before_any_is_converted(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_NUMBERS", 100)
    monkeypatch.delattr(np, "loadtxt")
    assert "numbers, and the limit is 100" in refusal(columns("t,v", range(120), WAVE))


def lone_column(*numbers):
    return "".join(f"{number}\n" for number in numbers)


@pytest.mark.parametrize("top", [[120], [120, 0.02], [0.02, 120], [120.0, 0, 0.02]], ids=str)
@pytest.mark.parametrize("values", [WAVE, 200 * WAVE, np.rint(5 * WAVE)], ids=["1", "200", "whole"])
def test_bare_numbers_that_count_a_lone_column_are_its_header(read, top, values):
    signal = read("Station 4\n" + lone_column(*top, *values), step=0.5)
    assert (signal.values.tolist(), signal.axis[0]) == (values.tolist(), 0)
    assert f"Skipped the numbers up to line {len(top) + 1}: 120 in line" in str(signal.notes)
    assert signal.locate(0) == f"line {len(top) + 2}"


@pytest.mark.parametrize(
    "numbers",
    [[500, 0.02, *WAVE], [120, 2, *np.rint(200 * WAVE)]],
    ids=["cut short", "like the samples"],
)
def test_a_bare_count_that_may_be_a_sample_gets_a_warning(read, numbers):
    signal = read(lone_column(*numbers), step=1)
    assert signal.values.tolist() == numbers
    assert "in line 1 was read as a sample, but may be a count" in warnings_of(signal)[0]


@pytest.mark.parametrize("numbers", [np.rint(200 * WAVE), [50, *[0] * 99], [4, 1, 0, 2, 3, 1]])
def test_whole_numbers_at_the_top_of_a_column_are_samples(read, numbers):
    signal = read(lone_column(*numbers), step=1)
    assert (signal.values.tolist(), warnings_of(signal)) == (list(numbers), [])


@pytest.mark.parametrize("top", [(7008, 0), (120, 2), (1.7e9, 32), (-400.5, 1)])
def test_a_row_of_bare_settings_above_several_columns_is_kept_with_a_warning(read, top):
    rows = columns(",".join(map(str, top)), WAVE, WAVE[::-1])
    signal = read(rows, values=1, step=1)
    assert signal.values.tolist() == [top[0], *WAVE]
    assert "in line 1 was read as a sample" in warnings_of(signal)[0]


def test_a_first_spike_that_has_its_own_time_is_a_sample(read):
    assert not warnings_of(read(columns("t,x", range(121), [7008, *WAVE])))


@pytest.mark.parametrize("names", ["DATE    TIME   X   Y   |", "Date Time X Y", "# date time X Y"])
def test_two_names_over_one_column_of_stamps_do_not_hide_the_others(read, names):
    rows = [f"2024-05-01 10:00:{k:02} {WAVE[k]} {-WAVE[k]}" for k in range(60)]
    signal = read("\n".join([names, *rows]), values="X")
    assert signal.values.tolist() == WAVE[:60].tolist()


def test_a_note_says_that_a_date_and_its_time_count_as_one_column(read):
    rows = [f"{k + 7} 2024-05-01 10:00:{k:02} {WAVE[k]} {-WAVE[k]}" for k in range(60)]
    signal = read("\n".join(rows), values=4)
    assert signal.values.tolist() == (-WAVE[:60]).tolist()
    assert "Counted '2024-05-01 10:00:00' as one column, number 2." in signal.notes
