"""The harness passes the port, and fails each fault that is planted in it or in the reference."""

import inspect
import types
from dataclasses import replace

import numpy as np
import pytest

from pyport import fourier_transform
from pyport.faithful import listings, matlab
from pyport.paper.original import matlab_ref
from pyport.paper.verification import checks
from pyport.paper.verification.cases import case_table
from pyport.paper.verification.checks import look_inside
from pyport.paper.verification.references import (
    SHIPPED_RECORDING,
    live_reference,
    shipped_reference,
    signed,
)
from pyport.paper.verification.run import build_report, run_python_side
from pyport.paper.verification.summary import summarise
from pyport.verify import RecordingError
from pyport.verify.octave.driver import Outcome
from pyport.verify.reference.recording import load_recording
from scripts.write_recording import record_original


@pytest.fixture(scope="module")
def short(cases):
    """A third of the short cases, and the original's recorded outcomes on them."""
    reference = shipped_reference(cases)
    kept = [index for index, case in enumerate(cases) if np.size(case.arguments[0]) < 10][::3]
    outcomes = [reference.outcomes[index] for index in kept]
    return [cases[index] for index in kept], replace(reference, outcomes=outcomes)


def report_of(cases, reference, port=checks.PORT):
    return build_report(cases, run_python_side(cases, port), [reference])


def planted(old, new):
    """The port, with `old` replaced by `new` in its source."""
    source = inspect.getsource(listings)
    assert old in source
    module = types.ModuleType("planted")
    exec(source.replace(old, new), vars(module))
    return {"FT": module.FT, "IFT": module.IFT}


def test_the_unharmed_port_passes(short):
    """It is built as the faulty ports are, so that they cannot fail through that alone."""
    assert report_of(*short, planted("return w, ff", "return (w, ff)"))["passed"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        pytest.param("ml.round(", "np.rint(", id="rounding to even"),
        pytest.param("N + 1), -idx)", "N + 1), 1 - idx)", id="a shift off by one"),
        pytest.param("ml.exp(1j * ml.rdivide", "ml.exp(-1j * ml.rdivide", id="a mended sign"),
        pytest.param("(N + 1)", "N", id="N for N+1"),
        pytest.param("(1, N - idx - 1)", "(1, N - idx)", id="a mended boundary"),
        pytest.param("-2 * pi, tau * b * N", "-2 * pi / N, tau * b", id="the axis's last bit"),
        pytest.param("return w, ff", "return w, ff * (1 + 1e-13)", id="values off by 1e-13"),
        pytest.param("return w, ff", "return w, ff.astype(complex)", id="single made double"),
        pytest.param("return w, ff", "return w, np.nan_to_num(ff)", id="NaN dropped"),
        pytest.param("if n > 0:", "if n > 0 or n == 0 and N == 4:", id="an error mended"),
    ],
)
def test_a_fault_in_the_port_is_caught(short, old, new):
    report = report_of(*short, planted(old, new))
    assert not report["verdicts"]["port_equals_reference"]
    assert "NO, in" in summarise(report)
    assert summarise(report).endswith("FAILED")


def test_a_departure_that_no_defect_explains_fails(short):
    report = report_of(*short, planted("warn_of_defects(FORWARD", "0 and warn_of_defects(FORWARD"))
    assert report["verdicts"]["port_equals_reference"]
    assert not report["passed"]
    assert "NO KNOWN CAUSE" in summarise(report)


@pytest.mark.parametrize(
    "fault",
    [
        lambda t, f, convention, start: fourier_transform(t, f, convention),
        lambda t, f, convention, start: fourier_transform(t, np.conj(f), convention, start=start),
        lambda t, f, convention, start: fourier_transform(t, f, "no such name"),
    ],
)
def test_a_fault_in_the_idiomatic_api_is_caught(short, monkeypatch, fault):
    monkeypatch.setattr(checks, "fourier_transform", fault)
    report = report_of(*short)
    assert not report["passed"]
    assert "3. Does the idiomatic API equal them? NO" in summarise(report)


def test_a_crash_in_the_port_is_not_taken_for_the_originals_error(short, monkeypatch):
    monkeypatch.setattr(matlab, "mod", lambda x, y: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        report_of(*short)


@pytest.mark.octave
def test_a_changed_reference_file_is_caught(short, octave):
    code = matlab_ref()
    name = "private/printed_shift.m"
    files = code.files | {name: code.files[name].replace("(count + 1)", "count")}
    reference = live_reference(replace(code, files=files, supplied=True), short[0], octave)
    report = report_of(short[0], reference)
    assert not report["verdicts"]["port_equals_reference"]
    assert "NOT the published listing" in summarise(report)


@pytest.mark.parametrize(
    "outcome",
    [
        pytest.param(signed(Outcome((np.ones(2), np.ones(3)))), id="outputs of two lengths"),
        pytest.param(Outcome(error="it hung", lost=True), id="lost"),
        pytest.param(Outcome(error="no such function", unverified="Octave lacks it"), id="unsure"),
    ],
)
def test_a_reference_that_gave_no_usable_answer_agrees_with_nothing(short, outcome):
    cases, reference = short
    report = report_of(cases, replace(reference, outcomes=[outcome] * len(cases)))
    assert not report["passed"]
    assert f"equal the reference? NO, in {len(cases)} cases" in summarise(report)


def test_the_table_is_large_and_its_recording_small(cases):
    sizes = {np.size(case.arguments[0]) for case in cases}
    assert len(cases) >= 2000
    assert {1, 2, 65_537, 2**20} <= sizes
    assert SHIPPED_RECORDING.stat().st_size < 2e6


def test_a_changed_case_makes_the_recording_stale(cases):
    with pytest.raises(RecordingError, match="case 0 have changed"):
        shipped_reference([cases[1], *cases[1:]])


@pytest.mark.original
def test_the_recording_can_be_remade(cases, original, octave, tmp_path):
    record_original(original, cases[:300], octave, tmp_path / "again.zip")
    again, shipped = load_recording(tmp_path / "again.zip"), load_recording(SHIPPED_RECORDING)
    assert (again.sources, again.calls) == (shipped.sources, shipped.calls[:300])
    for new, old in zip(again.outcomes, shipped.outcomes[:300], strict=True):
        assert (new.error is None) == (old.error is None)
        if new.error is None:
            assert new.outputs[2] == old.outputs[2]  # the signature of the axis
            np.testing.assert_allclose(new.outputs[1], old.outputs[1], rtol=0, atol=1e-14)


def test_only_the_published_listings_are_recorded(tmp_path):
    with pytest.raises(ValueError, match="Only the published"):
        record_original(matlab_ref(), [], None, tmp_path / "wrong.zip")


@pytest.mark.slow
@pytest.mark.original
@pytest.mark.parametrize("planted", [False, True])
def test_the_ports_variables_are_held_to_the_listings(original, octave, monkeypatch, planted):
    if planted:
        monkeypatch.setattr(matlab, "floor", lambda x: np.ceil(x).item())
    found = look_inside(original, case_table(), octave, 60)
    assert found["missed"] == {"FT.m": [], "IFT.m": []}
    assert found["cases"] >= 24
    assert bool(found["differences"]) == planted
