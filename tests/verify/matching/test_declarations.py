"""Each declaration makes a right port pass, and still lets a wrong one fail."""

import numpy as np
import pytest
import scipy.linalg

from pyport.verify import Handle, MFileError

pytestmark = pytest.mark.octave
M = np.random.default_rng(0).normal(size=(4, 4))
S, V = M + M.T, np.arange(1.0, 5)
EIG = "[V, d] = {}(A)", "[V, D] = eig(A); d = diag(D);"


def eig(order=slice(None), signs=1, values_order=None):
    def port(A):
        d, V = np.linalg.eigh(A)
        return (V * signs)[:, order], d[order if values_order is None else values_order]

    return port


def top(x):
    return {"at": int(np.argmax(x)), "table": np.array([[0.0, 5], [1, 6]])}


# The signature, the body, a case, the declarations, a right port and a wrong one.
DECLARED = {
    "1-D as a column": (
        "y = {}(A, v)",
        "y = A * v;",
        (M, V),
        {"columns": True},
        np.dot,
        lambda A, v: v @ A,
    ),
    "a column as 1-D": (
        "y = {}(A, v)",
        "y = A * v;",
        (M, V[:, None]),
        {"columns": ["v"]},
        lambda A, v: A @ v + np.zeros(4),
        lambda A, v: A * v,
    ),
    "a matrix of one row": (
        "y = {}(A)",
        "y = A(:, 2);",
        (V,),
        {"matrices": "A"},
        lambda A: A[:, 1],
        lambda A: A[:, 2],
    ),
    "indices in": (
        "y = {}(x, k)",
        "y = x(k);",
        (V, [1, 3]),
        {"from_zero": ["k"]},
        lambda x, k: x[k],
        lambda x, k: x[k + 1],
    ),
    "indices in columns": (
        "y = {}(s)",
        "y = s.t(s.t(:, 1), 2);",
        ({"t": np.array([[2.0, 7], [1, 9]])},),
        {"from_zero": ["s.t(:, 1)"]},
        lambda s: s["t"][s["t"][:, 0].astype(int), 1],
        lambda s: s["t"][:, 1],
    ),
    "indices out": (
        "s = {}(x)",
        "[~, s.at] = max(x); s.table = [1 5; 2 6];",
        (V,),
        {"from_zero": ["s.at", "out1.table(:,1)"]},
        top,
        lambda x: top(x) | {"at": 4},
    ),
    "keywords": (
        "y = {}(x, varargin)",
        "y = x * varargin{2} + varargin{4};",
        (1, "PeakGain", 3, "Bias", 2),
        {"keywords": {"Bias": "offset"}},
        lambda x, *, offset, peak_gain: x * peak_gain + offset,
        lambda x, **others: x,
    ),
    "dropped": (
        "y = {}(x, opt)",
        "y = x;",
        (1, {}),
        {"dropped": ["opt"]},
        lambda x: x,
        lambda x: 2,
    ),
    "ignored fields": (
        "s = {}(x)",
        "s = struct('v', {x, 2}, 'took', tic());",
        (1,),
        {"ignore": ["s.took"]},
        lambda x: [{"v": x}, {"v": 2, "took": 0}],
        lambda x: [{"v": x}, {"v": 3}],
    ),
    "ignored columns": (
        "y = {}(x)",
        "y = x;",
        (M,),
        {"ignore": ["y(:,2:3)"]},
        lambda x: x * [1, 0, 0, 1],
        lambda x: x * [1, 0, 0, 0],
    ),
    "signs": (
        *EIG,
        (S,),
        {"up_to_sign": ["V"]},
        eig(signs=[1, -1, 1, -1]),
        eig(signs=[1, 2, 1, 1]),
    ),
    "one order for all": (
        *EIG,
        (S,),
        {"up_to_sign": ["V"], "up_to_order": ["V", "d"]},
        eig([2, 0, 3, 1], signs=-1),
        eig([2, 0, 3, 1], values_order=slice(None)),
    ),
    "a basis": (
        "N = {}(A)",
        "N = null(A);",
        (M[:2],),
        {"up_to_basis": ["N"]},
        lambda A: scipy.linalg.null_space(A) @ [[0.6, 0.8], [-0.8, 0.6]],
        lambda A: A.T,
    ),
    "a tolerance for one output": (
        "[a, b] = {}(x)",
        "a = x; b = x;",
        (1,),
        {"tolerance": {"b": {"rtol": 0.01}}},
        lambda x: (x, 1.001),
        lambda x: (1.001, x),
    ),
    "a struct array": (
        "y = {}(s)",
        "y = [s.w] * numel(s);",
        ([{"w": 1}, {"w": 2}],),
        {"struct_arrays": ["s"]},
        lambda s: [2 * each["w"] for each in s],
        lambda s: [1, 2],
    ),
    "a handle as text": (
        "y = {}(f, x)",
        "y = f(x);",
        ("@asin", 0.5),
        {"handles": ["f"]},
        lambda f, x: f(x),
        lambda f, x: x,
    ),
}


@pytest.mark.parametrize("name", DECLARED)
def test_declared(check, m_file, name):
    signature, body, case, declare, right, wrong = DECLARED[name]
    file, nout = m_file(body, signature=signature), 1 + signature.startswith("[")
    report = check(file, right, [case], nout, declare=declare)
    assert report.passed, report
    assert f"Declared: {next(iter(declare))}" in str(report)
    assert not check(file, wrong, [case], nout, declare=declare).passed
    assert not check(file, right, [case], nout).passed


@pytest.mark.parametrize(
    "name", ["1-D as a column", "a column as 1-D", "keywords", "a struct array", "a handle as text"]
)
def test_a_missing_declaration_is_suggested(check, m_file, name):
    signature, body, case, declare, right, _ = DECLARED[name]
    report = check(m_file(body, signature=signature), right, [case])
    assert f"declare {next(iter(declare))}" in " ".join(report.cases[0].advice)


def test_functions_and_records_as_arguments(check, m_file):
    file = m_file("y = [x(2), varargin{1}(2).w];")
    records = np.array([(1.0,), (5.0,)], [("w", float)])
    cases = [(np.arctan, records), (Handle("@(x) x.^3", lambda x: x**3), records)]
    assert check(file, lambda f, s: [f(2), s[1]["w"]], cases).passed
    with pytest.raises(TypeError, match="Handle"):
        check(file, abs, [(lambda x: x, records)])


def test_ignoring_every_output_is_no_pass(check, m_file):
    report = check(m_file("y = x;"), abs, [1], declare={"ignore": ["y"]})
    assert report.counts["unverified"] == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_toml_file(check, m_file, tmp_path, encoding):
    text = "[functions.legacy]\r\nfrom_zero = ['y']\r\n[functions.other]\r\nignore = ['z']\r\n"
    (tmp_path / "port.toml").write_bytes(text.encode(encoding))
    assert check(m_file("y = 3;"), lambda x: 2, [1], declare=tmp_path / "port.toml").passed


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        ({"colums": True}, "no declaration 'colums'. Is it columns"),
        ({"ignore": ["x"]}, "x is no output"),
        ({"from_zero": ["x(0)"]}, "is no place"),
        ({"tolerance": {"y": {"tol": 1}}}, "no tolerance 'tol'"),
        ({"tolerance": {"y": {"rtol": -1}}}, "not negative"),
        ({"functions": {"legacy": {"columns": ["q"]}}}, "q is no input of legacy"),
    ],
)
def test_a_slip_is_refused(check, m_file, declare, message):
    with pytest.raises(ValueError, match=message):
        check(m_file("y = x;"), abs, [1], declare=declare)


def test_a_script_gets_advice(check, tmp_path):
    (tmp_path / "demo.m").write_text("%{\nfunction y = no(x)\n%}\ny = 2 * x;\n")
    with pytest.raises(MFileError, match=r"is a script.*function y = demo\(x\).*pyport capture"):
        check(tmp_path / "demo.m", abs, [1])
