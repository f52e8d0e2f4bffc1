"""A fault in a text file gets a message with its line, wherever it is."""

import pytest

LINES = ["0.0,1.5", "0.5,-2.25", "1.0,3.5", "1.5,0.125", "2.0,7.5", "2.5,1.25"]
DAMAGE = [
    *(",{v}", "{t}", "{t},{v},9", "{t},-inf", "{t},1e999", "#N/A,{v}", "{t},1.#INF", "{t},1.5.2"),
    *("{t},about 3", "oops,{v}", "{t}x,{v}y", "{t},(2.5)", "{t},2.5-", "{t},1_0", "{t},0x10"),
    *('{t},"{v}', "{t},{v}\0", "ERROR", "{t};{v}", "{t},overload"),
]
MISSING = ["{t},", "{t},NaN", "{t},n/a", "{t},-", "{t},#DIV/0!", "#N/A,#N/A", "nan,nan", "---,---"]
HEADERS = pytest.mark.parametrize("header", [["time,volts"], ["a,b"], []], ids=str)


def spoilt(header, position, damage):
    lines = list(LINES)
    t, v = lines[position].split(",")
    lines[position] = damage.format(t=t, v=v)
    return "\n".join(header + lines)


@pytest.mark.parametrize("damage", DAMAGE)
@HEADERS
def test_a_damaged_row_is_never_taken_for_a_header_or_footer(refusal, damage, header):
    for position in (0, 1, 3, 5):
        message = refusal(spoilt(header, position, damage))
        assert message.startswith(f"line {len(header) + position + 1}"), message


@pytest.mark.parametrize("damage", MISSING)
@HEADERS
def test_a_missing_value_is_refused_inside_a_record_and_noted_at_its_ends(
    read, refusal, damage, header
):
    message = refusal(spoilt(header, 3, damage))
    assert message.startswith(f"line {len(header) + 4}: column 2")
    assert "--resample" in message
    for position, axis in ((0, [0.5, 1, 1.5, 2, 2.5]), (5, [0, 0.5, 1, 1.5, 2])):
        signal = read(spoilt(header, position, damage))
        assert signal.axis.tolist() == axis
        assert f"The first is at line {len(header) + position + 1}" in str(signal.notes)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (
            "t v\nsensor not ready\n1 2\n2 3\n",
            "Skipped line 2, 'sensor not ready', below the names.",
        ),
        ("t,v\nabc,def\n1,2\n2,3\n", "Skipped line 2, 'abc,def', below the names."),
        ("a b\nsensor not ready\n1 2\n2 3\n", "Skipped lines 1 to 2, above the table."),
    ],
)
def test_words_above_the_data_are_header_and_a_note_says_so(read, content, note):
    signal = read(content)
    assert (signal.values.tolist(), signal.notes[0]) == ([2, 3], note)


@pytest.mark.parametrize(
    ("content", "flags", "expected"),
    [
        ("t v\n0 1\n1\n2 3\n", {}, "line 3: '1' has 1 cell, not 2"),
        ("t\tv\tu\n0\t1\t2\n1\t\t3\n2\t5\t4\n3\t1\t1", {"values": "v"}, "line 3: column 2 'v'"),
        ("t,v\n0,1\n1,2\nt,v\n2,3\n3,1\n", {}, "line 4"),
        ("t,v\n0,1\n1,2\n2,4\nMean,2.3\n", {}, "line 5"),
        ("t,v\n0,1\n1,2\nEND\n2,3\n", {}, "line 4"),
        ("t,v\n0,0,1,5\n0,5,2,5\n1,0,3,5\n", {}, "line 1 has 2 names, but the data"),
        ("t,re,im\n0,1,\n1,2,\n2,5,\n", {}, "line 2: column 3"),
        ("t,f\n0,1+2i\n1,(2.5)\n2,3i\n", {}, "line 3"),
        ("t;v\n0,0;1,5\n0,5;2.5\n1,0;3,5\n", {}, "line 3, column 2 'v': '2.5' has a decimal point"),
        ("t,1,2,3,4\nv,5,,7,1\n", {}, "line 2, column 3"),
        ("0,1,2,3,4\n5,6,,7,1\n", {}, "line 2, column 3"),
        ("0,1,2,3,4\nx,6,7,1,2\n", {}, "line 2, column 1"),
        ("v\n1\n2\n\n4\n5\n", {"step": 1}, "line 4 is empty"),
        ('v\n1\n2\n""\n4\n', {"step": 1}, "line 4"),
        ("v\n1\noops\n2\n3\n", {"step": 1}, "line 3"),
        ("v\n1\n2\n---\n4\n", {"step": 1}, "line 4"),
        ("t,v\n01/02/2024,1\n02/02/2024,2\n", {}, "line 2: the dates do not show the order"),
        ("t,v\n2024-02-28,1\n2024-02-29,2\n2024-02-30,3\n", {}, "line 4, column 1 't'"),
        ("t,v\n2024-01-01T00:00Z,1\n2024-01-01T01:00,2\n", {}, "line 3, column 1 't'"),
        ("t,v\n2024-01-01,1\n2024-01-02,2\nnow,3\n", {}, "line 4"),
        ("t,v\n2261-12-31,1\n2263-01-01,2\n", {}, "line 3"),
        ("t,v\n00:01,1\n00:02,2\n", {}, "line 2, column 1 't': '00:01' may be hours"),
        ("oops,1\n\n1,2\n\n2,5\n", {}, "line 1"),
        ("0,1\n1,2\n2,5\n3,1\n4,2\n5,1,6,2,7,3\n", {"step": 1, "values": 1}, "line 6"),
        ("time,volts\n", {}, "it holds no rows of numbers"),
        (" \n\n", {}, "it holds no rows of numbers"),
        ("0,1\n1,2\n", {"encoding": "klingon"}, "--encoding klingon"),
    ],
)
def test_message(refusal, content, flags, expected):
    assert refusal(content, **flags).startswith(expected)


@pytest.mark.parametrize(
    ("content", "point", "comma"),
    [
        ("t;v\n0;1,234\n1;5,678\n", [1234, 5678], [1.234, 5.678]),
        ("t;v\n0;1.234\n1;5.678\n", [1.234, 5.678], [1234, 5678]),
        ('t,v\n0,"1,234"\n1,17\n', [1234, 17], [1.234, 17]),
    ],
)
def test_an_ambiguous_number_needs_the_decimal_flag(read, refusal, content, point, comma):
    message = refusal(content)
    assert message.startswith("line 2")
    assert "--decimal point or --decimal comma" in message
    assert read(content, decimal="point").values.tolist() == point
    assert read(content, decimal="comma").values.tolist() == comma


@pytest.mark.parametrize(
    ("row", "bad"),
    [
        ("{},0.5", "30000,"),
        ("{};0,5", "30000;1.234"),
        ("{} 2", "30000 1,5"),
        ("{},1,", "30000,1,5"),
    ],
)
def test_a_fault_far_down_a_long_file(refusal, row, bad):
    lines = [row.format(index) for index in range(40_000)]
    lines[30_000] = bad
    assert refusal("\n".join(lines)).startswith("line 30001")


def test_a_bad_date_among_many(refusal):
    lines = [f"2024-01-01T00:00:00.{index:04},1" for index in range(3000)]
    assert refusal("\n".join([*lines, "2024-13-01T00:00:00.3000,1"])).startswith("line 3001")


def test_a_fault_in_an_unused_column_does_no_harm(read):
    assert read("t,a,b\n0,1,NaN\n1,5,\n2,3,7\n", values="a").values.tolist() == [1, 5, 3]


FOOTERS = [
    "Data courtesy of the harbour office.",
    "Logged 6 samples on 2024-05-01, at 2 Hz",
    "6 rows were exported",
    "\nSource: tide gauge\nUnchecked\n\n(c) The harbour office",
    "-----\nEnd of the record",
]


@pytest.mark.parametrize("footer", FOOTERS)
@pytest.mark.parametrize("delimiter", [",", "\t", " "])
@HEADERS
def test_a_footer_is_skipped_with_a_note_unless_data_follows(
    read, refusal, footer, delimiter, header
):
    table = "\n".join(header + LINES).replace(",", delimiter)
    signal = read(f"{table}\n{footer}\n")
    assert signal.values.tolist() == [1.5, -2.25, 3.5, 0.125, 7.5, 1.25]
    assert "Skipped the text below the table, from line" in str(signal.notes)
    assert "is in the middle of the data" in refusal(f"{table}\n{footer}\n3.0{delimiter}2.5\n")


@pytest.mark.parametrize("footer", FOOTERS)
def test_a_footer_below_a_single_column(read, footer):
    signal = read(f"level\n1.5\n2.5\n0.5\n3.5\n1.5\n{footer}\n", step=1)
    assert signal.values.tolist() == [1.5, 2.5, 0.5, 3.5, 1.5]


def test_data_far_below_a_sentence_is_not_lost(refusal):
    rows = [f"{index},1.5" for index in range(40_000)]
    rows[20_000] = "The logger was restarted" + "\n" * 300_000
    assert refusal("\n".join(rows)).startswith("line 20001")


@pytest.mark.parametrize("last", ["3.0,sensor not ready", "3.0,2.5,sensor not ready"])
def test_words_beside_a_sample_are_no_footer(refusal, last):
    assert refusal("\n".join([*LINES, last])).startswith("line 7")


@pytest.mark.parametrize("rows", ["t,0,1,2,3\nv,5,3,7,1", "0,1,2,3\n5,3,7,1"])
def test_a_footer_below_data_in_rows(read, rows):
    signal = read(f"{rows}\n{FOOTERS[0]}\n")
    assert signal.values.tolist() == [5, 3, 7, 1]
    assert f"Skipped the text below the table, from line 3: {FOOTERS[0]!r}." in signal.notes


@pytest.mark.parametrize("stamp", ["height", "2024-02-30 10:00", "2024-05-01 10:00+02:00"])
def test_a_bad_time_stamp_gets_a_remedy_that_works(read, refusal, stamp):
    rows = [f"2024-05-01 1{hour}:00,{hour}.5" for hour in range(4)]
    message = refusal("\n".join(["when,wind", rows[0], f"{stamp},80", *rows[1:]]))
    assert message.startswith("line 3")
    assert message.endswith("start the line with # if it is not data")
    signal = read("\n".join(["when,wind", rows[0], f"#{stamp},80", *rows[1:]]))
    assert signal.values.tolist() == [0.5, 1.5, 2.5, 3.5]
