"""Exploring as its user meets it: what it finds, what it leaves alone, and what it keeps."""

import json
import os
import types
from functools import partial

import numpy as np
import pytest
import scipy.sparse

from pyport import cli
from pyport.verify import compare, compare_folder, load_cases
from pyport.verify.explore import search
from tests.verify.explore.right_ports import RIGHT
from tests.verify.explore.slips import ROW, TYPICAL

pytestmark = [pytest.mark.octave, pytest.mark.slow]


@pytest.fixture
def explore(check, m_file):
    """Explore a function with this body from one case. The time limit suits a busy machine."""

    def run(body, port, case=(ROW,), arguments="x", **options):
        file = m_file(body, "f", f"y = {{}}({arguments})")
        return check(file, port, [case], **{"explore": True, "timeout": 600, **options})

    return run


@pytest.fixture
def briefly(monkeypatch):
    """A shorter search, for the tests that are not about how much it finds."""
    monkeypatch.setattr(search, "_SINGLY", 60)
    monkeypatch.setattr(search, "_IN_PAIRS", 0)


def kinds_in(report):
    return [finding.kinds for finding in report.findings]


# The benchmarks run all the slips and all the right ports. These need a pass or a rule each.
@pytest.mark.parametrize("name", ["length", "max_with_nan", "sort", "sqrt", "std"])
def test_a_typical_slip_is_found_from_one_case(explore, name):
    body, port, kind = TYPICAL[name]
    report = explore(body, port)
    assert report.counts["agree"] == 1
    assert not report.passed
    assert kinds_in(report).count((kind,)) == 1


@pytest.mark.parametrize("name", ["phase", "determinant", "halvings"])
def test_a_right_port_is_not_faulted(explore, name):
    arguments, body, port, case = RIGHT[name]
    report = explore(body, port, case, arguments, strict=True)
    assert report.passed, str(report)
    assert report.exploration.counts["too-long" if name == "halvings" else "rounding"] > 0


def test_a_small_input_that_is_lost_in_a_large_constant_is_only_rounding(explore):
    def port(day):
        return np.sin(day * 0.7 - 2451545 * 0.7)

    body = "if ~isreal(x), error('unfit'), end\ny = sin((x - 2451545) * 0.7);"
    report = explore(body, port, (2451545.0,))
    assert report.passed, str(report)
    assert report.exploration.counts["rounding"] > 0


def test_the_rounding_of_angles_that_are_tiny_or_all_alike_is_no_finding(explore):
    def port(x):
        turned = np.exp(1j * ((x + np.pi) % (2 * np.pi) - np.pi))
        spread = 1 - np.abs(turned.mean())
        return {"spread": spread, "last": np.angle(turned[-1]), "log": np.log(np.abs(spread))}

    body = (
        "if ~isrow(x) || isempty(x) || ~isreal(x) || any(abs(x) > 3), error('unfit'); end\n"
        "y.spread = 1 - abs(sum(exp(1i * x))) / numel(x);\n"
        "y.last = x(end);\ny.log = log(abs(y.spread));"
    )
    report = explore(body, port, (np.array([0.3, 1.1, 0.2, 0.9, 1.7]),))
    assert report.passed, str(report)


def test_a_missing_guard_for_data_that_are_all_alike_is_not_excused_as_rounding(explore):
    body = "s = std(x(:), 1);\nif s == 0, s = 1; end\ny = (x - mean(x(:))) / s;"
    report = explore(
        body, lambda x: (x - x.mean()) / x.std(), declare={"out_of_scope": "one-element"}
    )
    assert ("tie",) in kinds_in(report) or ("zero",) in kinds_in(report)


def test_a_finding_is_small_and_is_shown_in_every_form(explore, tmp_path):
    report = explore("y = round(x);", np.round, (np.array([3.17, 12.9, 0.21, 7.3, 5.61, 4.4]),))
    assert len(report.findings) == 1, str(report)
    (finding,) = report.findings
    assert (finding.description, finding.out_of_scope) == ("halves in x", ("half in x",))
    (x,) = finding.case.arguments
    assert x.size == 2
    assert set(x) <= {0.5, 1, 1.5, 2}
    assert eval(f"np.{finding.python}").tolist() == np.round(x).tolist()
    assert f"in MATLAB:     {finding.matlab}" in str(report)
    assert 'out_of_scope = ["half in x"]' in str(report)
    assert str(report).endswith("0 differ; exploring found an input that differs")
    report.write_json(tmp_path / "report.json")
    stored = json.loads((tmp_path / "report.json").read_text())
    assert not stored["passed"]
    assert stored["exploration"]["findings"][0]["result"]["status"] == "mismatch"
    statuses = report.exploration.to_dict(lambda result: result.status)
    assert statuses["findings"][0] == finding.to_dict("mismatch")
    report.write_html(tmp_path / "report.html")
    assert finding.matlab in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_branch_within_a_branch_is_reached_and_traced(explore):
    def port(w, zone):
        y = 2 * w
        return y + 5 if zone == 37 else y

    body = "y = 2 * w;\nif zone == 37\ny = y + 5;\nif w == 71.25\ny = y + 25;\nend\nend"
    (finding,) = explore(body, port, (4.0, 1), "w, zone", trace=True).findings
    assert finding.matlab == "f(71.25, 37)"
    assert "every input that reaches f.m:6" in finding.notes[0]
    assert finding.result.divergence.source == "y = y + 25;"


def test_arguments_and_fields_are_left_out_where_the_m_file_allows_it(explore):
    def port(o, p=1):
        return o["gain"] * o["offset"] * p

    body = "if nargin < 2, p = 2; end\nif ~isfield(o, 'offset'), o.offset = 1; end\n"
    case = {"gain": 2.0, "offset": 3.0, "name": "a"}, 3.0
    report = explore(body + "y = o.gain * o.offset * p;", port, case, "o, p")
    assert {"p left out", "o.offset left out"} <= {each.description for each in report.findings}


@pytest.mark.usefixtures("briefly")
def test_text_classes_and_python_forms_are_kept(explore):
    seen = set()

    def port(name, small, single, listed, count, items, matrix):
        forms = small.dtype.name, single.real.dtype.name, type(listed), type(items), type(matrix)
        seen.add((name, *forms, np.ndim(count)))
        return 1

    matrix = scipy.sparse.csr_array(np.eye(2))
    case = "data.txt", np.uint8([1, 2]), np.float32([1, 2]), [1, 2], 3, (ROW, "b"), matrix
    report = explore("y = 1;", port, case, "a, b, c, d, e, g, h")
    assert report.exploration.counts == {"agree": 60}
    assert seen == {("data.txt", "uint8", "float32", list, tuple, type(matrix), 0)}


@pytest.mark.usefixtures("briefly")
def test_a_port_may_insist_on_an_int_where_the_cases_have_one(explore):
    report = explore("y = 2 * x;", lambda n: 2 * range(n).stop, (3,))
    assert report.passed
    assert report.exploration.counts["not-an-int"] > 0


@pytest.mark.usefixtures("briefly")
@pytest.mark.parametrize(
    ("body", "port", "fate"),
    [
        ("if any(x(:) < 0), error('no'); end\ny = abs(x);", lambda x: x, "rejected"),
        ("y = x > 2;", lambda x: x.real > 2, "unlike-matlab"),
        ("y = x;\nif ~isreal(x), y = rand; end", np.real, "unlike-matlab"),
        (
            "y = x;\nif ~isreal(x), y = interp1(1:4, 1:4, 2.5, 'cubic'); end",
            np.real,
            "unlike-matlab",
        ),
    ],
)
def test_an_input_with_no_sure_answer_is_counted_and_fails_nothing(explore, body, port, fate):
    report = explore(body, port, strict=True)
    assert report.passed, str(report)
    assert report.exploration.counts[fate] > 0


@pytest.mark.usefixtures("briefly")
def test_a_port_that_hangs_is_a_finding(explore):
    def port(x):
        while np.isnan(x).any():
            pass
        return x

    (finding,) = explore("y = x;", port, timeout=3).findings
    assert "nan" in finding.kinds
    assert "did not finish" in finding.result.problem


@pytest.mark.usefixtures("briefly")
def test_both_sides_write_only_in_scratch_folders(explore, tmp_path, monkeypatch):
    def port(x):
        if x.size != ROW.size:
            os.remove("data.txt")  # noqa: PTH107
            open("data.txt", "w").close()  # noqa: PTH123
        return x

    (tmp_path / "data.txt").write_text("mine")
    monkeypatch.chdir(tmp_path)
    report = explore("if numel(x) ~= 3, fclose(fopen('data.txt', 'w')); end\ny = x;", port)
    assert report.exploration.new_lines == ("f.m:2",)
    assert report.passed
    assert (tmp_path / "data.txt").read_text() == "mine"


@pytest.mark.usefixtures("briefly")
def test_the_printed_declarations_put_the_findings_out_of_scope(explore):
    entries = [x for each in explore("y = max(x);", np.max).findings for x in each.out_of_scope]
    assert "nan in x" in entries
    report = explore("y = max(x);", np.max, declare={"out_of_scope": entries})
    assert report.passed, str(report)
    assert "Declared: out_of_scope: " in str(report)


@pytest.mark.usefixtures("briefly")
def test_the_seed_decides_the_inputs(explore):
    def inputs(seed):
        seen = []
        explore("y = x;", lambda x: seen.append(repr(x)) or x, seed=seed)
        return seen

    assert inputs(1) == inputs(1) != inputs(2)


@pytest.mark.usefixtures("briefly")
def test_saved_findings_fail_as_cases_and_are_added_to(explore, check, tmp_path):
    saved, port = tmp_path / "found.zip", partial(np.std, ddof=1)
    first = explore("y = std(x);", port, save_findings=saved)
    cases = load_cases(saved)["f"]
    assert [repr(x.arguments) for x in cases] == [repr(x.case.arguments) for x in first.findings]
    assert any(case.arguments[0].shape == (1,) for case in cases)
    with np.errstate(all="ignore"), pytest.warns(RuntimeWarning):
        assert check(tmp_path / "f.m", port, cases).counts["mismatch"] == len(cases)
    explore("y = round(x);", np.round, save_findings=saved)
    assert len(load_cases(saved)["f"]) == len(cases) + 1


@pytest.mark.usefixtures("briefly")
def test_a_recording_replays_the_search_without_octave(explore, tmp_path, monkeypatch):
    recording, right = tmp_path / "f.zip", RIGHT["rounded"][2]
    live = explore("y = round(x);", np.round, recording=recording)
    monkeypatch.setenv("OCTAVE_EXECUTABLE", str(tmp_path / "no-octave"))

    def replay(port):
        return compare(tmp_path / "f.m", port, [(ROW,)], explore=True, recording=recording)

    again = replay(np.round)
    assert again.findings == live.findings != ()
    assert again.exploration.counts == live.exploration.counts
    assert replay(right).passed
    (new,) = replay(lambda x: np.nan_to_num(right(x), posinf=np.inf, neginf=-np.inf)).findings
    assert new.kinds == ("nan",)
    assert "the recording lacks the calls that would shrink" in new.notes[0]


def test_it_is_said_when_nothing_could_be_explored(explore, tmp_path):
    explore("y = x;", np.array, explore=False, recording=tmp_path / "f.zip")
    replayed = explore("y = x;", np.array, recording=tmp_path / "f.zip", strict=True)
    assert "the recording holds no explored inputs" in replayed.cautions[0]
    assert replayed.verdict().startswith("FAILED")
    assert replayed.verdict().endswith("exploring compared nothing")
    assert "no case agrees" in explore("y = x;", np.negative).cautions[0]
    calls = iter(range(1000))
    changing = explore("y = x;", lambda x: x + next(calls))
    assert "do not agree when they are run again" in changing.cautions[0]


@pytest.mark.usefixtures("briefly")
def test_a_finding_with_shared_random_numbers_fails_as_a_case_too(explore, check, tmp_path):
    def port(x):
        return np.round(x) + np.random.default_rng().random()

    (finding,) = explore("y = round(x) + rand;", port, shared_random=True).findings
    (again,) = check(tmp_path / "f.m", port, [finding.case], shared_random=True).cases
    assert again.mismatches[0].worst == finding.result.mismatches[0].worst


@pytest.mark.usefixtures("briefly")
def test_a_folder(octave, m_file, tmp_path):
    m_file("y = round(x);", "nearest", "y = {}(x)")
    m_file("y = sum(x);", "total", "y = {}(x)")
    package = types.ModuleType("ported")
    package.nearest, package.total = np.round, np.sum
    cases = {"nearest": [ROW], "total": [ROW]}
    run = partial(compare_folder, tmp_path, package, cases, session=octave, timeout=600)
    assert "Most functions have no case with an empty array" in str(run())
    report = run(explore=True, declare={"functions": {"total": {"out_of_scope": ["matrix"]}}})
    assert not report.passed
    assert report.functions["total"].status == "agree"
    assert report.functions["nearest"].remark == "found by exploring: halves"
    assert "Finding 1: halves in x" in str(report)


@pytest.mark.usefixtures("briefly")
def test_the_command_saves_findings_that_it_reads_as_cases(m_file, tmp_path, monkeypatch, capsys):
    m_file("y = round(x);", "f", "y = {}(x)")
    (tmp_path / "cases.json").write_text("[[[1, 2, 3]]]")
    monkeypatch.chdir(tmp_path)
    start = ["compare", "f.m", "numpy:round", "--cases"]
    assert cli.main([*start, "cases.json", "--explore", "--seed=3", "--save-findings=x.zip"]) == 1
    assert "with seed 3" in capsys.readouterr().out
    assert cli.main([*start, "x.zip"]) == 1
    assert "of 1 case, 0 agree" in capsys.readouterr().out


def test_without_exploring_a_pass_says_what_no_case_had(explore):
    report = explore("y = x;", np.array, (np.array([[-1.0, 0], [2, 2]]),), explore=False)
    assert not report.cautions
    assert (
        "\nNo case has an empty array, an array of one element, a column, complex numbers or NaN. "
        "To try such inputs, give --explore"
    ) in str(report)
    large = explore("y = 1;", lambda x: 1, (-scipy.sparse.eye(500),), explore=False)
    assert large.untried == ("empty", "one-element", "column", "complex", "nan")
    assert "No case has" not in str(explore("y = x;", np.negative, explore=False))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"declare": {"out_of_scope": ["nans"]}}, "no kind of input 'nans'. Is it nan?"),
        ({"declare": {"out_of_scope": ["nan in z"]}}, "z is no input of"),
        ({"declare": {"out_of_scope": [3]}}, "in the form"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"save_findings": "found.json"}, "ZIP archive"),
        ({"save_findings": "found.zip", "explore": False}, "no findings to save"),
        ({"save_findings": "mine.zip"}, "not a file of findings"),
    ],
)
def test_bad_options_are_refused(explore, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.zip").write_text("mine")
    with pytest.raises(ValueError, match=message):
        explore("y = x;", np.array, **options)
    assert (tmp_path / "mine.zip").read_text() == "mine"
