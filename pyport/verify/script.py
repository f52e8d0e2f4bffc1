"""`compare_script`: check a Python script against a MATLAB one, or against what that saved."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from pyport._json import under
from pyport.verify.declarations.rules import Declare
from pyport.verify.mcode.statements import is_script
from pyport.verify.mcode.toolbox import MFileError, PathLike, Toolbox, open_file
from pyport.verify.octave.process import OctaveError, why_no_octave
from pyport.verify.octave.scratch import UNATTENDED
from pyport.verify.octave.session import DEFAULT_TIMEOUT, OctaveSession
from pyport.verify.options import TRACE_TIMEOUT, Options, no_progress
from pyport.verify.reference.provider import Saved
from pyport.verify.reference.workspace import read_workspace
from pyport.verify.remarks import Advice
from pyport.verify.reports.script_report import ScriptReport
from pyport.verify.scripts.m_outline import outline_of_m_file
from pyport.verify.scripts.outline import Outline
from pyport.verify.scripts.pairing import Declared, Side
from pyport.verify.scripts.python_script import PythonScript
from pyport.verify.scripts.subject import TOOLS, ScriptResult, WholeScript
from pyport.verify.steps import Job, Results, carry_out


def compare_script(
    reference: PathLike,
    script: PathLike,
    *,
    rtol: float | None = None,
    atol: float | None = None,
    strict_shapes: bool = False,
    recording: PathLike | None = None,
    record: bool = False,
    live: bool = False,
    timeout: float = DEFAULT_TIMEOUT,
    paths: Sequence[PathLike] = (),
    packages: Sequence[str] = (),
    session: OctaveSession | None = None,
    strict: bool = False,
    trace: bool = False,
    coverage: bool = False,
    declare: Declare = None,
    shared_random: bool = False,
    tol: float | None = None,
    trace_timeout: float = TRACE_TIMEOUT,
    progress: Callable[[str], None] = no_progress,
) -> ScriptReport:
    """Run a Python script, and compare its variables by name with those of a MATLAB script.

    Each script runs in a scratch copy of its folder, and with your rights, like any program.

    Parameters
    ----------
    reference : path
        An m-file script, which is run in GNU Octave. Or a .mat file in which MATLAB saved its
        workspace, for which no Octave is needed.
    script : path
        The Python script. Its variables are those at its top level, and those of its ``main()``.
    declare : dict, or the path of a TOML file, optional
        The differences that the port is meant to have. To those that `compare` takes for outputs,
        this adds `names`, which pairs two names, as in ``{"names": {"y": "result"}}``.
    rtol, atol, tol, strict_shapes, strict, timeout, session, trace_timeout, progress
        As for `compare`. Each script may run for `timeout` seconds.
    recording, record, live, paths, packages, trace, coverage, shared_random
        As for `compare`. They are about running an m-file, so a saved workspace takes none.

    Returns
    -------
    ScriptReport
        It is true if at least one variable was compared, and all that were compared agree.

    Examples
    --------
    >>> import pathlib, tempfile, scipy.io
    >>> with tempfile.TemporaryDirectory() as name:
    ...     saved, script = pathlib.Path(name, "saved.mat"), pathlib.Path(name, "job.py")
    ...     scipy.io.savemat(saved, {"x": 2.5, "y": 3.0})
    ...     _ = script.write_text("x = 2.5; y = round(x)")
    ...     report = compare_script(saved, script)
    >>> report.failures[0].label
    'y'
    """
    options = Options.among(locals())
    port = PythonScript.at(script)
    declared = Declared.read(declare, Path(reference).stem, shared_random)
    if is_saved(reference):
        return carry_out(_saved_job(reference, port, declared, options), options, _by_variable)
    job = _job(reference, port, declared, options)
    if recording is None and (obstacle := why_no_octave()):
        raise OctaveError(f"{obstacle}. {Advice('save-in-matlab')}")
    return carry_out(job, options, _by_variable)


def is_saved(reference: PathLike) -> bool:
    """Whether this names a saved workspace, rather than code."""
    return Path(reference).suffix.lower() == ".mat"


def _job(m_file: PathLike, port: PythonScript, declared: Declared, options: Options) -> Job:
    toolbox, name, key = open_file(m_file, options.paths, options.packages)
    if not is_script(toolbox.read(key)):
        raise MFileError(
            f"{m_file} is no script, so it leaves no variables to compare. If it is a function, "
            f"name its port and give cases: pyport compare {m_file} port.py:{name} --cases FILE"
        )
    toolbox = replace(toolbox, script_tools=(UNATTENDED, TOOLS))
    side = Side({}, outline_of_m_file(toolbox, key))
    return Job(toolbox, [WholeScript.of(key, side, port, declared, options.timeout, toolbox)])


def _saved_job(path: PathLike, port: PythonScript, declared: Declared, options: Options) -> Job:
    about_running = under("recording paths packages trace coverage", options)
    about_running["shared_random"] = declared.shares_random
    for name, value in about_running.items():
        if value:
            raise ValueError(f"Leave out {name}: no m-file runs, since {path} is saved")
    workspace = read_workspace(path)
    side = Side({}, Outline(), is_saved=True, unread=workspace.unread)
    empty = Toolbox({})
    subject = WholeScript.of(workspace.path.name, side, port, declared, options.timeout, empty)
    return Job(empty, [subject], Saved(workspace, (workspace.variables,)))


def _by_variable(results: Results) -> ScriptReport:
    """The report whose one case is the whole run, with a case for each variable instead."""
    whole = results.only_report()
    (run,) = whole.cases
    findings = run.findings if isinstance(run, ScriptResult) else None
    # The run itself stays a case only if it went wrong, as when a script raised an error.
    failed_run = () if run.status == "agree" else (run,)
    report = ScriptReport(**vars(replace(whole, cases=failed_run)))
    if findings is None or (failed_run and not findings.compared):
        return report
    run_cautions = () if failed_run else run.cautions  # a case that is kept brings its own
    return replace(
        report,
        cases=(*findings.compared, *failed_run),
        variables=findings.variables,
        has_only_inputs=findings.has_only_inputs,
        declared=findings.rules.said,
        notes=(*whole.notes, *findings.notes),
        general_cautions=(*whole.general_cautions, *run_cautions, *findings.cautions),
    )
