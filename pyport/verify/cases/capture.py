"""`capture`: real cases, from the calls that a user's own script makes into a toolbox.

Each function's first statement becomes a call of pyport_capture.m, which leaves files in a store:

    3-own-0-CHECKSUM.call   the first different call of function 3 that the script itself made
    3-inner.unseen          the toolbox made more different calls of function 3 than are stored
    3-own.unfit             a call had an argument that cannot be stored
"""

import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, get_args

from pyport._atomic import check_writable
from pyport._json import Json
from pyport._wording import counted, listed
from pyport.verify.cases.files import FromMatlab, LeftOut, left_out_calls, save_cases
from pyport.verify.mcode.rewriting import rewritten
from pyport.verify.mcode.statements import header_of, holds_tests, is_class
from pyport.verify.mcode.toolbox import MFileError, PathLike, Toolbox, absolute, open_folder
from pyport.verify.octave.copying import out_of_copy
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.octave.file_log import sparing
from pyport.verify.octave.process import OctaveError, scratch_folder, why_no_octave
from pyport.verify.octave.scratch import UNATTENDED, Effects, in_scratch
from pyport.verify.octave.session import OctaveSession
from pyport.verify.reference import file_use
from pyport.verify.reference.errors import missing_function, remedy
from pyport.verify.remarks import Note
from pyport.verify.reports.content import Table, as_text
from pyport.verify.values.types import Handle, Instance, MatlabValue
from pyport.verify.values.walking import mapped_at, parts_of, texts_in, walk, with_texts

_TOOLS = Path(__file__).with_name("capture_tools")
_MOST_BYTES = 64 * 2**20  # of one call's arguments, since each is written to disk
# Looking at a call takes about a millisecond, and a loop may repeat one call for ever. So we stop
# looking after this many calls for each that may be kept.
_LOOKS_PER_CALL = 200
_CHECK = """function varargout = {manner}{check}(self, varargin)
[varargout{{1:nargout}}] = pyport_qualify(self, '{manner}', '{check}', varargin{{:}});
end
"""


@dataclass(frozen=True)
class Capture:
    """The `counts` of calls stored, by function, and the `error` that ended the script, if any."""

    counts: dict[str, int]
    error: str | None
    notes: tuple[str, ...]
    left_out: tuple[str, ...] = ()

    def __str__(self) -> str:
        rows = [[name, str(count)] for name, count in self.counts.items() if count]
        calls = counted(sum(self.counts.values()), "call")
        ending = f"Captured {calls} of {counted(len(rows), 'function')}"
        if self.error:
            ending = f"FAILED half way: {self.error}\n{ending} before that"
        notes = list(self.notes)
        uncalled = [x for x, count in self.counts.items() if not count and x not in self.left_out]
        if uncalled:
            notes.insert(0, f"Never called: {listed(uncalled)}")
        return as_text([Table("", ["function", "calls"], rows), "\n".join(notes), ending])


@dataclass(frozen=True)
class Observed:
    """Each function's `calls`, the reasons why others were `left_out`, and each file's ending."""

    calls: dict[str, list[FromMatlab]]
    left_out: dict[str, list[LeftOut]]
    endings: dict[str, Outcome]
    file_names: set[str]  # of the user's m-files
    effects: Effects
    notes_on_copy: Sequence[str]


def capture(
    script: PathLike,
    toolbox: PathLike,
    out: PathLike,
    *,
    limit: int = 20,
    timeout: float = 600.0,
    paths: Sequence[PathLike] = (),
    packages: Sequence[str] = (),
) -> Capture:
    """Run `script` in GNU Octave, and store in `out` its calls of the functions in `toolbox`.

    The script runs in a copy of its folder and of the toolbox, so it can read your files, and
    cannot change them by a relative path. An absolute path and ``system`` are not guarded.

    Parameters
    ----------
    script : path
        A script, a function with no arguments, or a file with Octave's ``%!`` tests. Or a file
        of MATLAB's function-based tests, or a folder of such files.
    toolbox : path
        The folder of the m-files whose calls are stored.
    out : path
        The ZIP archive to write. Give it to `compare_folder` or `load_cases`.
    limit : int
        How many different calls of each function to keep. The script's own calls are kept before
        those that the toolbox makes itself.
    timeout : float
        The seconds after which a file is stopped. The calls that it made until then are kept.
    paths, packages : sequence
        Folders to add to Octave's path, and Octave packages to load.

    Returns
    -------
    Capture
        The `counts` of calls by function, and the `error` that ended the script early, if any.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("twice.m").write_text("function y = twice(x)\\ny = 2 * x;")
    >>> _ = Path("demo.m").write_text("twice(1); twice([3 4]);")
    >>> capture("demo.m", ".", "cases.zip").counts
    {'twice': 2}
    """
    file = absolute(script)
    if not (isinstance(limit, int) and limit > 0 and 0 < timeout < math.inf):
        raise ValueError(f"limit and timeout must be positive, not {limit!r} and {timeout!r}")
    scripts = _scripts_at(file)
    if absolute(out).suffix in (".m", ".py", ".mat", ".json"):
        raise ValueError(f"{out} is not a name for a ZIP archive: give one such as cases.zip")
    check_writable(absolute(out))
    code, functions, passed_over, _ = open_folder(toolbox, paths, packages)
    if obstacle := why_no_octave():
        raise OctaveError(obstacle)
    with sparing(absolute(out)):
        seen = observe(scripts, code, functions, limit, timeout)
    error = _how_it_failed(seen, code)
    notes = [*passed_over, *_notes(seen, code, has_failed=bool(error))]
    if not seen.calls:
        cause = f" It failed: {error}" if error else ""
        problem = f"{script} made no call into {toolbox} to store.{cause}"
        raise MFileError("\n".join([problem, *notes]))
    about: dict[str, Json] = {"script": file.name, "limit": limit, "error": error}
    about |= {"left_out": seen.left_out, "packages": code.packages}
    save_cases(absolute(out), seen.calls, about)
    counts = {name: len(seen.calls.get(name, ())) for name in functions}
    unfit = (name for name, reasons in seen.left_out.items() if "unfit" in reasons)
    return Capture(counts, error, tuple(notes), tuple(unfit))


def _scripts_at(path: Path) -> list[Path]:
    """The file to run, or the files of function-based tests in a folder."""
    if not path.exists():
        raise MFileError(f"The script {path} does not exist")
    if path.is_file() and is_class(path.read_bytes()):
        raise MFileError(f"{path.name} is a class, and Octave cannot run class-based tests")
    if path.is_file():
        return [path]
    found = [each for each in sorted(path.glob("*.m")) if holds_tests(each.read_bytes())]
    if not found:
        raise MFileError(f"The folder {path} has no file of tests that calls functiontests")
    return found


def _test_case_class() -> bytes:
    """The class of what a function-based test is given, with a method for each of its checks."""
    code = (_TOOLS / "pyport_qualify.m").read_text()
    cases = re.findall(r"(?m)^    case (\S+(?: '\w+'\})?)", code)
    methods = "".join(
        _CHECK.format(manner=manner, check=check)
        for check in re.findall(r"\w+", "".join(cases))
        for manner in ("verify", "assert", "assume", "fatalAssert")
    )
    properties = "properties\nTestData = struct()\nFailures = {}\nend\n"
    return f"classdef pyport_test_case < handle\n{properties}methods\n{methods}end\nend\n".encode()


def _notes(seen: Observed, toolbox: Toolbox, has_failed: bool) -> Iterator[str]:
    for reason in get_args(LeftOut):
        if names := [name for name, reasons in seen.left_out.items() if reason in reasons]:
            yield Note("calls-left-out", names, reason=left_out_calls(reason))
    if has_failed:
        yield from seen.notes_on_copy
    yield from file_use.on_changes_in_copy(seen.effects, toolbox)
    yield from (f"Caution: {x}" for each in seen.endings.values() for x in each.cautions)


def _how_it_failed(seen: Observed, toolbox: Toolbox) -> str | None:
    """Each file's error, with the innermost frame in the user's own code."""
    errors = []
    for file, ending in seen.endings.items():
        if ending.error is None:
            continue
        error = ending.error.strip()
        if name := missing_function(error):
            error = f"{error.splitlines()[0]}. {remedy(name, error, toolbox)}"
        sites: list[str] = [each for each in ending.stack if each.file in seen.file_names]
        if len(seen.endings) > 1:
            sites.append(file)
        errors.append(f"{error} ({sites[0]})" if sites else error)
    return "\n".join(errors) or None


def observe(
    scripts: Sequence[Path],
    toolbox: Toolbox,
    functions: Mapping[str, str],
    limit: int,
    timeout: float,
) -> Observed:
    """Run `scripts` in a copy, and collect up to `limit` different calls of each function.

    `functions` has the key of each function to watch, by its name.
    """
    script = scripts[0]  # they are all in one folder
    toolbox = replace(toolbox, roots={**toolbox.roots, "script": script.parent})
    watched = {name: key for name, key in functions.items() if toolbox.path(key) not in scripts}
    probed = _with_probes(scripts, toolbox, watched)
    with (
        scratch_folder() as store,
        in_scratch(toolbox, probed, [_TOOLS, UNATTENDED], is_guarded=False) as workplace,
        OctaveSession() as session,
    ):
        *_, scripts_folder, tools = workplace.paths
        (tools / "pyport_test_case.m").write_bytes(_test_case_class())
        settings = {
            "folder": str(scripts_folder),
            "toolbox": f"{workplace.folder}{os.sep}",
            "functions": len(watched),
            "store": str(store),
            "limit": limit,
            "most_tried": _LOOKS_PER_CALL * limit,
            "most_bytes": _MOST_BYTES,
        }
        effects, endings = Effects(), {}
        for each in scripts:  # one by one, so that a file of tests which hangs costs no other
            own = {"script": str(scripts_folder / each.name), "name": each.stem}
            call = Call.of("pyport_run_script", [settings | own | {"kind": _kind_of(each)}])
            (endings[each.name],) = workplace.run(session, [call], timeout, effects)
            session.close()  # the script may have left Octave in any state
        files, left_out = {}, {}
        for number, name in enumerate(watched, start=1):
            files[name], left_out[name] = _chosen(store, number, limit)
        calls = {}
        for name, loaded in _loaded(files, session, tools).items():
            its_calls = [_with_real_paths(each, script.parent, toolbox) for each in loaded]
            calls[name] = [x for x in its_calls if not _needs_the_copy(x, effects, toolbox)]
            if len(calls[name]) < len(its_calls) and "unfit" not in left_out[name]:
                left_out[name].append("unfit")
    calls = {name: its_calls for name, its_calls in calls.items() if its_calls}
    left_out = {name: reasons for name, reasons in left_out.items() if reasons}
    file_names = {key.rpartition("/")[2] for key in probed}
    on_copy = workplace.copy.notes if workplace.copy else ()
    return Observed(calls, left_out, endings, file_names, effects, on_copy)


def _with_probes(
    scripts: Sequence[Path], toolbox: Toolbox, watched: Mapping[str, str]
) -> dict[str, bytes]:
    """The m-files for the copy, by key. Each `watched` function begins by storing its call."""
    reached = [f"script/{each.name}" for each in scripts]
    reached += toolbox.sources([*(each.stem for each in scripts), *watched])
    # The script may be in the toolbox, and then has two keys: the toolbox's comes last, and wins.
    reached.sort(key=lambda key: key.startswith("code/"))
    files = {key: toolbox.read(key) for key in (*reached, *toolbox.m_files()) if key.endswith(".m")}
    files |= rewritten(files)
    for number, key in enumerate(watched.values(), start=1):
        header = header_of(files[key])
        assert header is not None
        inputs = ", ".join(f"'{each}'" for each in header.inputs)
        probe = f"pyport_capture({number}, nargin, nargout, {{{inputs}}})"
        files[key] = header.followed_by(files[key], probe)
    return files


def _kind_of(file: Path) -> str:
    """How the file is to be run: as Octave's "tests", as a "function" or as a "script"."""
    code = file.read_bytes()
    if re.search(rb"(?m)^%!\w", code):
        return "tests"
    return "function" if header_of(code) else "script"


def _chosen(store: Path, number: int, limit: int) -> tuple[list[Path], list[LeftOut]]:
    """The files of one function's calls, the script's own first, and why there are no more."""
    by_checksum: dict[str, Path] = {}
    for group in ("own", "inner"):
        files = store.glob(f"{number}-{group}-*.call")
        # The parts of a name are the function, the group, the call's number and its checksum.
        for file in sorted(files, key=lambda each: int(each.stem.split("-")[2])):
            by_checksum.setdefault(file.stem.split("-")[3], file)
    reasons: list[LeftOut] = []
    own = {file.stem.split("-")[3] for file in store.glob(f"{number}-own-*.call")}
    if (store / f"{number}-own.unseen").exists() or len(own) > limit:
        reasons.append("own")
    elif (store / f"{number}-inner.unseen").exists() or len(by_checksum) > limit:
        reasons.append("inner")
    if any(store.glob(f"{number}-*.unfit")):
        reasons.append("unfit")
    return list(by_checksum.values())[:limit], reasons


def _loaded(
    files: Mapping[str, Sequence[Path]], session: OctaveSession, tools: Path
) -> dict[str, list[FromMatlab]]:
    """Each function's calls, which Octave reads back from the `files` that it stored."""
    pairs = [(name, file) for name, its_files in files.items() for file in its_files]
    loads = [Call.of("pyport_load_call", [str(file)], 2) for _, file in pairs]
    calls: dict[str, list[FromMatlab]] = {}
    for (name, _), loaded in zip(pairs, session.run(tools, loads), strict=True):
        if loaded.error is not None:
            raise OctaveError(f"A call of {name} cannot be read: {loaded.error}")
        inputs, asked = loaded.outputs
        call = FromMatlab(tuple(parts_of(_with_handles(inputs)).values()), int(asked.item()))
        calls.setdefault(name, []).append(call)
    return calls


def _with_real_paths(call: FromMatlab, scripts_folder: Path, toolbox: Toolbox) -> FromMatlab:
    """`call`, with paths that lead to the user's files from the folder in which it will be run."""
    is_elsewhere = not scripts_folder.samefile(toolbox.roots["code"])

    def real(text: str) -> str:
        # With no suffix, a text such as 'data' is more likely an option than a file.
        is_relative_name = re.fullmatch(r"[^\n\0]{1,200}\.\w+", text) and not Path(text).anchor
        if is_elsewhere and is_relative_name and (scripts_folder / text).is_file():
            return os.path.normpath(scripts_folder / text)
        return out_of_copy(text)

    return replace(call, inputs=with_texts(call.inputs, real))


def _needs_the_copy(call: FromMatlab, effects: Effects, toolbox: Toolbox) -> bool:
    """Whether an argument names a file that was written in the copy, and then read back."""
    folder = toolbox.roots["script"].resolve()
    named = {Path(os.path.normpath(folder / text)) for text in texts_in(call.inputs)}
    return not named.isdisjoint(effects.files.read_back)


def _with_handles(value: MatlabValue) -> MatlabValue:
    """`value`, with a `Handle` or an `Instance` wherever pyport_capture.m stored one."""
    for path, _ in walk(value):
        if path[-1:] == ("pyport_handle",):
            value = mapped_at(value, path[:-1], _stored_handle)
    innermost_first = reversed([path for path, _ in walk(value) if path[-1:] == ("pyport_class",)])
    for path in innermost_first:
        value = mapped_at(value, path[:-1], _stored_object)
    return value


def _stored_object(stored: dict[str, Any]) -> Instance:
    return Instance(stored["pyport_class"], stored["pyport_properties"], ())


def _stored_handle(stored: dict[str, str]) -> Handle:
    return Handle.of_code(stored["pyport_handle"])
