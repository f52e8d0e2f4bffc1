"""`compare` and `export_cases`: the harness, for any m-file and its port."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from pyport.verify.cases.table import Cases, read_table, saved_call
from pyport.verify.comparison import Subject
from pyport.verify.declarations.rules import Declare, Rules, read_declarations
from pyport.verify.mcode.statements import Header, header_of, is_script
from pyport.verify.mcode.toolbox import MFileError, PathLike, Toolbox, open_file
from pyport.verify.octave.session import DEFAULT_TIMEOUT, OctaveSession
from pyport.verify.options import TRACE_TIMEOUT, Options, no_progress
from pyport.verify.reference.recording import export_toolbox
from pyport.verify.reference.workspace import read_workspace
from pyport.verify.reports.report import Report
from pyport.verify.scripts.pairing import Declared
from pyport.verify.steps import Job, Results, carry_out
from pyport.verify.values.types import Port


def compare(
    m_file: PathLike,
    function: Port,
    cases: Cases | None = None,
    nout: int = 1,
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
    explore: bool = False,
    seed: int = 0,
    save_findings: PathLike | None = None,
    declare: Declare = None,
    shared_random: bool = False,
    workspace: PathLike | None = None,
    engine: str = "octave",
    tol: float | None = None,
    trace_timeout: float = TRACE_TIMEOUT,
    progress: Callable[[str], None] = no_progress,
) -> Report:
    """Run each case through `m_file` in GNU Octave and through `function`, and compare.

    The m-file runs with your rights, like any program: in its own folder, or in a temporary copy
    of that if it has to be rewritten for Octave.

    Parameters
    ----------
    m_file : path
        A file that defines a MATLAB function.
    function : callable
        The port. It gets copies of the arguments, and returns a tuple if `nout` is above 1.
    cases : iterable, or dict of named cases
        Each is a tuple or a list of arguments. Anything else is the only argument.
    nout : int
        How many outputs to ask for. All are compared.
    rtol, atol : float, optional
        An element agrees if ``|port - reference| <= atol + rtol·|reference|``. By default `rtol`
        is 1e-12 for double and 1e-5 for single, `atol` is 1e-14 or 1e-6 of the output's largest
        magnitude, and integers must be equal whatever is given here.
    tol : float, optional
        The share of each array's largest magnitude by which its elements may differ. Each field
        of a struct is judged by its own magnitude.
    strict_shapes : bool
        Tell rows, columns and 1-D arrays apart.
    recording : path, optional
        If this file exists, it stands in for Octave. If not, Octave's results are stored in it.
    record : bool
        Run Octave and replace `recording`.
    live : bool
        Run Octave even though `recording` exists. That is left as it is, and must be fresh.
    timeout : float
        The seconds that each side may spend on one case.
    paths, packages : sequence
        Folders to add to Octave's path, and Octave packages to load.
    session : OctaveSession, optional
        An Octave to reuse. Otherwise one is started and stopped, which takes a second or two.
    strict : bool
        Fail on any of the report's `cautions`.
    trace : bool
        Watch both sides of the cases that differ, give each its `divergence`, and search for
        edits that mend the port, as the report's `fixes`.
    trace_timeout : float
        The seconds that all the tracing of this run may take.
    progress : callable
        It is called with a message at each step, and with the verdict before tracing begins.
    coverage : bool
        Find the lines of the m-files that no case ran, as the report's `coverage`.
    explore : bool
        Vary the cases in search of an input on which the port differs. What is found fails the
        report, and is in its `exploration`.
    seed : int
        The seed of that search. The same seed tries the same inputs.
    save_findings : path, optional
        A ZIP file to which the inputs that are found are added. `load_cases` reads it.
    declare : dict, or the path of a TOML file, optional
        The differences that the port is meant to have, such as ``{"from_zero": ["k"]}``.
    shared_random : bool
        Give the port the random numbers that the m-file drew, in place of NumPy's own.
    workspace : path, optional
        A .mat file from MATLAB's ``save``, in place of `cases` and of Octave. It holds one call:
        the arguments and the outputs, under the names that they have in the function's header.
    engine : {"octave", "matlab"}
        What runs the m-file. MATLAB is the program MATLAB_EXECUTABLE, or matlab on the PATH. That
        has been tested only with a program that imitates it.

    Returns
    -------
    Report
        It is true if the port passed, and ``print`` explains each difference.

    Raises
    ------
    MFileError
        The m-file is missing, is a script or does not parse, or a package is not installed.
    RecordingError
        The recording is stale or damaged, or is missing and cannot be made.
    OctaveError
        Octave is needed, and is missing or does not start.

    Examples
    --------
    >>> _ = Path("twice.m").write_text("function y = twice(x)\\ny = 2 * x;")
    >>> compare("twice.m", lambda x: x + x, [1.5, -3])
    <Report: PASSED: of 2 cases, 2 agree, 0 raise on both sides, 0 differ>
    """
    options = Options.among(locals())
    if not callable(function):
        raise TypeError(f"The port must be a function, not {function!r}")
    if workspace is not None:
        if cases is not None:
            raise ValueError("Give either cases or a saved workspace, not both")
        if nout != 1:
            raise ValueError("Every output in a saved workspace is compared: leave out nout")
        job = _saved_job(m_file, function, workspace, options)
        return carry_out(job, options, Results.only_report)
    toolbox, name, key, rules = _open(m_file, options)
    if cases is None:
        raise TypeError("Give the function's inputs: by cases, or by a saved workspace")
    subject = Subject(name, key, function, read_table(cases, name, nout, rules), rules, timeout)
    return carry_out(Job(toolbox, [subject]), options, Results.only_report)


def _saved_job(m_file: PathLike, port: Port, workspace: PathLike, options: Options) -> Job:
    if options.explore or options.shared_random:
        raise ValueError("No m-file runs for a saved call: leave out explore and shared_random")
    declared = Declared.read(options.declare, Path(m_file).stem)
    toolbox, name, key, rules = _open(m_file, replace(options, declare=declared.others))
    case, rules, saved = saved_call(read_workspace(workspace), name, rules, declared.names)
    return Job(toolbox, [Subject(name, key, port, [case], rules, options.timeout)], saved)


def export_cases(
    m_file: PathLike,
    cases: Cases,
    folder: PathLike,
    nout: int = 1,
    *,
    paths: Sequence[PathLike] = (),
    packages: Sequence[str] = (),
    declare: Declare = None,
    shared_random: bool = False,
) -> Path:
    """Write the code, the cases and a driver into `folder`, to be run where there is MATLAB.

    In MATLAB, go to that folder and run ``pyport_driver``. It has been tested in Octave only.

    Parameters
    ----------
    m_file, cases, nout, paths, packages, declare
        The same as for `compare`.
    folder : path
        A new or empty folder, or one that holds an earlier export.

    Returns
    -------
    Path
        The file that the driver will save. Give it to `compare` as `recording`.

    Examples
    --------
    >>> _ = Path("twice.m").write_text("function y = twice(x)\\ny = 2 * x;")
    >>> export_cases("twice.m", [1.5, -3], "for-matlab").name
    'pyport_results.mat'
    """
    toolbox, name, _, rules = _open(m_file, Options.among(locals()))
    table = read_table(cases, name, nout, rules)
    return export_toolbox(toolbox, [case.call for case in table], folder)


def _open(m_file: PathLike, options: Options) -> tuple[Toolbox, str, str, Rules]:
    """The m-file's toolbox, its function's name, its key, and what is declared for it."""
    toolbox, name, key = open_file(m_file, options.paths, options.packages)
    data = toolbox.read(key)
    header = header_of(data)
    if header is None and is_script(data):
        raise MFileError(
            f"{m_file} is a script, so it has no arguments or outputs to compare. To compare its "
            f"variables with a Python script's, run: pyport compare {m_file} {name}.py (in Python, "
            "that is compare_script). If it calls your functions, make cases of those calls: "
            f"pyport capture {m_file} --toolbox FOLDER --out cases.zip"
        )
    headers = {name: header or Header([], [], 0)}
    rules = read_declarations(options.declare, headers, False, options.shared_random)
    return toolbox, name, key, rules[name]
