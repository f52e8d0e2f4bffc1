"""The pytest plugin. pytest loads it in every run, so it imports nothing until it is used."""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest

_CAUTIONS: list[str] = []


def pytest_terminal_summary(terminalreporter: Any) -> None:
    if _CAUTIONS:
        terminalreporter.section("pyport: these ports passed with cautions")
        for line in dict.fromkeys(_CAUTIONS):
            terminalreporter.line(line)


# The annotations are quoted since pytest 6 lacks these names, and loads this plugin too.
def pytest_addoption(parser: "pytest.Parser") -> None:
    group = parser.getgroup("pyport", "comparing ports with m-files")
    group.addoption(
        "--pyport-record", action="store_true", help="run Octave, and replace the recordings"
    )
    live = "run Octave in place of the recordings, and fail where there is none"
    group.addoption("--pyport-live", action="store_true", help=live)


@pytest.fixture(scope="session")
def assert_port(pytestconfig: "pytest.Config") -> Iterator[Callable[..., Any]]:
    """`pyport.verify.compare`, `compare_folder` or `compare_script`, on one shared Octave.

    A folder is compared as a folder, and a port that is given by its path as a script.
    A report that does not pass fails the test.
    """
    from pyport.verify import OctaveSession

    def check(*arguments: Any, **keywords: Any) -> Any:
        __tracebackhide__ = True
        given = dict(zip(["reference", "script"], arguments, strict=False)) | keywords
        reference = given.get("m_file") or given.get("folder") or given.get("reference", "")
        keywords = {"session": session} | keywords | _forced_by_flags(pytestconfig, keywords)
        _skip_if_it_cannot_run(reference, keywords)
        report = _way_in(reference, given.get("script"))(*arguments, **keywords)
        if report.passed:
            _CAUTIONS.extend(f"{Path(reference).name}: {each}" for each in report.cautions)
            return report
        if _is_under_hypothesis() and 0 < report.counts.get("both-raise", 0) == len(report.cases):
            # Both sides raised. If they always do, Hypothesis fails the test.
            sys.modules["hypothesis"].reject()
        raise AssertionError(str(report))

    with OctaveSession() as session:
        yield check


def _is_under_hypothesis() -> bool:
    return "hypothesis" in sys.modules and sys.modules["hypothesis"].currently_in_test_context()


def _forced_by_flags(config: "pytest.Config", keywords: dict[str, Any]) -> dict[str, bool]:
    from pyport.verify.reference.recording import is_exported

    recording, forced = keywords.get("recording"), {}
    if recording and _is_under_hypothesis():
        raise ValueError("Cases from Hypothesis change from run to run: leave out recording=")
    if config.getoption("pyport_live"):
        forced["live"] = True
    if config.getoption("pyport_record") and recording and not is_exported(recording):
        forced["record"] = True
    return forced


def _skip_if_it_cannot_run(reference: str | Path, keywords: dict[str, Any]) -> None:
    """A test that needs Octave is skipped without it, unless it was told to run live."""
    from pyport.verify.octave.process import why_no_octave
    from pyport.verify.script import is_saved

    is_stored = keywords.get("recording") or keywords.get("workspace") or is_saved(reference)
    if not (is_stored or keywords.get("live")) and (obstacle := why_no_octave()):
        pytest.skip(obstacle)


def _way_in(reference: str | Path, port: object) -> Callable[..., Any]:
    from pyport.verify import compare, compare_folder, compare_script

    if Path(reference).expanduser().is_dir():
        return compare_folder
    return compare_script if isinstance(port, str | Path) else compare
