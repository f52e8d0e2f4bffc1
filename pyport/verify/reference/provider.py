"""The MATLAB side of a comparison: a live Octave, a recording, or a workspace that was saved."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from pyport._atomic import check_writable
from pyport._json import under
from pyport.verify.mcode.toolbox import MFileError, Toolbox
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.octave.file_log import note_read, sparing
from pyport.verify.octave.process import OctaveError, why_no_octave
from pyport.verify.octave.scratch import Effects, Workplace, for_first_run
from pyport.verify.octave.session import OctaveSession
from pyport.verify.octave.side_by_side import share_out
from pyport.verify.octave.stand_ins import names_of_tools
from pyport.verify.octave.supplying import Needs, needs_of
from pyport.verify.options import Options
from pyport.verify.reference import file_use, limits
from pyport.verify.reference.errors import on_missing_functions
from pyport.verify.reference.matlab import run_in_matlab
from pyport.verify.reference.recording import (
    VERSION,
    Explored,
    Recording,
    RecordingError,
    Used,
    is_exported,
    load_recording,
    save_recording,
)
from pyport.verify.reference.workspace import Workspace
from pyport.verify.remarks import Caution, Note, Reason
from pyport.verify.reports.provenance import checksums_of_matlab, environment
from pyport.verify.values.types import MatlabValue

Calls: TypeAlias = Mapping[str, Sequence[Call]]  # by the function's name

_WITHOUT_OCTAVE = (
    "If you have MATLAB, give --engine matlab. If it is on another machine, give --export FOLDER, "
    "which packs the cases to be run there. In Python, that is export_cases."
)


@dataclass(frozen=True)
class Saved:
    """The `outputs` of the one call that a `workspace` holds, and what to say of that call."""

    workspace: Workspace
    outputs: tuple[MatlabValue, ...]
    notes: tuple[Note, ...] = ()
    cautions: tuple[Caution, ...] = ()


class Reference:
    """Gives each function's outcomes when they are asked for, so that Ctrl-C loses little.

    `origin` says in words where they come from, and `replayed` is the recording, if one is used.
    `explored` has, by function, the further calls that exploring made, with their outcomes. They
    are read from a recording that is replayed, and stored in one that is made.
    """

    def __init__(self, toolbox: Toolbox, calls: Calls) -> None:
        self.toolbox, self.calls = toolbox, calls
        self.origin: str = Note("origin-not-run")
        self.environment = environment()
        self.replayed: Recording | None = None
        self.explored: Explored = {}
        self.known: dict[str, list[Outcome]] = {}  # the outcomes that have been asked for so far

    def outcomes(self, name: str) -> list[Outcome]:
        """What the function `name` made of its calls, marked where that may not be MATLAB's."""
        if name not in self.known:
            self.known[name] = limits.marked(self._raw(name), self.toolbox, name, self.replayed)
        return self.known[name]

    def sources_that_ran(self, name: str) -> dict[str, bytes]:
        """The files that the function `name` may reach, less those known not to have run."""
        sources, idle = self.toolbox.sources([name]), self._idle(name)
        return {key: data for key, data in sources.items() if key not in idle}

    def notes(self, name: str) -> list[Note]:
        by_kind = zip(("supplied", "from-library", "packages-loaded"), self.used(name), strict=True)
        on_functions = [Note(kind, names) for kind, names in by_kind if names]
        return [*limits.notes(self.sources_that_ran(name), self.replayed), *on_functions]

    def used(self, name: str) -> Used:
        return self.replayed.used.get(name, Used()) if self.replayed else Used()

    def cautions(self, name: str) -> list[Caution]:
        sources, calls = self.sources_that_ran(name), self.calls.get(name, ())
        return list(limits.cautions(calls, sources, self.replayed))

    def fingerprints(self, name: str) -> dict[str, str]:
        return self.toolbox.fingerprints(self.toolbox.sources([name]))

    def checksums(self, name: str) -> dict[str, str]:
        return checksums_of_matlab(self.toolbox, self.toolbox.sources([name]))

    def may_have_made_a_backup(self) -> bool:
        """Whether the m-files have replaced a file of the user's, and have written another."""
        return False

    def run_ahead(self, names: Sequence[str], jobs: int) -> None:
        """Let this many Octaves begin on these functions, before their outcomes are asked for."""

    def finish(self) -> None:
        """Make the calls that a recording needs, and that nobody has asked for."""

    def store(self) -> None:
        """Write the recording, if one is being made."""

    def _raw(self, name: str) -> list[Outcome]:
        """The outcomes as they were made. This class itself serves where there are no cases."""
        return []

    def _idle(self, name: str) -> Sequence[str]:
        return ()


class _Replayed(Reference):
    def __init__(self, toolbox: Toolbox, calls: Calls, recording: Recording) -> None:
        super().__init__(toolbox, calls)
        self.origin = Note("origin-replayed", recording.program, file=recording.path.name)
        self.environment["recorded"] = recording.environment
        self.replayed = self._recording = recording
        self.explored = recording.explored
        recorded = iter(recording.outcomes)  # those of all the functions, in one list
        self._outcomes = {name: [next(recorded) for _ in each] for name, each in calls.items()}

    def cautions(self, name: str) -> list[Caution]:
        cautions = super().cautions(name)
        if changed := self._recording.changed_files.get(name):
            cautions.append(Caution("changed-files-when-recorded", changed))
        return cautions

    def _raw(self, name: str) -> list[Outcome]:
        return self._outcomes[name]

    def _idle(self, name: str) -> Sequence[str]:
        return self._recording.idle_files.get(name, ())


class _InMatlab(_Replayed):
    """The results of a run that MATLAB has just made. They are recorded at `target`, if given."""

    def __init__(
        self, toolbox: Toolbox, calls: Calls, results: Recording, target: Path | None
    ) -> None:
        super().__init__(toolbox, calls, results)
        self.origin, self._target = Note("origin-live", results.program), target

    def notes(self, name: str) -> list[Note]:
        return [Note("ran-in-matlab"), *super().notes(name)]

    def store(self) -> None:
        if self._target:
            made, calls = self._recording, _all_of(self.calls)
            about = under("sources program", made) | under("environment", self)
            save_recording(self._target, calls, made.outcomes, **about)
            self.origin = Note("origin-recorded", made.program, file=self._target.name)


class FromWorkspace(_Replayed):
    """One call, which nothing can make again."""

    def __init__(self, toolbox: Toolbox, calls: Calls, saved: Saved) -> None:
        path, program = saved.workspace.path, saved.workspace.program
        recording = Recording(path, VERSION, program, {}, {}, [], [Outcome(saved.outputs)], {})
        super().__init__(toolbox, calls, recording)
        self.origin = Note("origin-saved", path.name, program=program)
        self._saved, self._checksum = saved, {path.name: saved.workspace.fingerprint}

    def notes(self, name: str) -> list[Note]:
        has_code = bool(self.toolbox.roots)  # a saved script has none to give notes on
        return [*self._saved.notes, *(super().notes(name) if has_code else ())]

    def cautions(self, name: str) -> list[Caution]:
        return [*self._saved.workspace.cautions(), *self._saved.cautions, *super().cautions(name)]

    def fingerprints(self, name: str) -> dict[str, str]:
        return super().fingerprints(name) | self._checksum

    def checksums(self, name: str) -> dict[str, str]:
        return super().checksums(name) | self._checksum


@dataclass
class _Live(Reference):
    """Runs Octave in `workplace`, and makes a recording at `target` if that is given.

    A function that Octave cannot call raises `MFileError`. With `keep_going`, its cases are
    unverified instead.
    """

    toolbox: Toolbox
    calls: Calls
    session: OctaveSession
    workplace: Workplace
    timeout: float
    target: Path | None
    keep_going: bool

    def __post_init__(self) -> None:
        super().__init__(self.toolbox, self.calls)
        self._outcomes: dict[str, list[Outcome]] = {}  # as recorded, before `limits` sees them
        self._effects: dict[str, Effects] = defaultdict(Effects)
        self._ahead: dict[str, tuple[list[Outcome], Effects]] = {}
        self._files_read: dict[str, str] = {}  # the fingerprints of those beyond the sources

    def notes(self, name: str) -> list[Note]:
        on_files = file_use.notes(self.workplace, self._effects[name], self.toolbox)
        return [*on_files, *super().notes(name), *self._missing_functions(name)]

    def _missing_functions(self, name: str) -> Iterator[Note]:
        """After one call has failed in Octave, name every function that it lacks for this code."""
        if any(each.unverified and each.error for each in self.known.get(name, ())):
            missing = self.session.library.missing(self._needs(name).called)
            yield from on_missing_functions(missing, self.toolbox, name)

    def _needs(self, name: str) -> Needs:
        return needs_of(self.toolbox.sources([name]), self.calls[name])

    def used(self, name: str) -> Used:
        if name not in self._outcomes:
            return Used()
        log, library = self._effects[name].files, self.session.library
        called = self._needs(name).called
        ran = called & (log.functions or set())
        written = library.written_for_octave(ran - log.supplied - names_of_tools())
        packages = set(library.packages_for(called).values()) - set(self.toolbox.packages)
        return Used(sorted(log.supplied), sorted(written), sorted(packages))

    def cautions(self, name: str) -> list[Caution]:
        effects, sources = self._effects[name], self.sources_that_ran(name)
        on_files = file_use.cautions(self.workplace, effects, self.toolbox, sources)
        unserved = file_use.calls_beyond_the_path(name, effects, self.toolbox, self._needs(name))
        return [*super().cautions(name), *on_files, *unserved]

    def may_have_made_a_backup(self) -> bool:
        logs = [each.files for each in self._effects.values()]
        changed = {file for log in logs for file in log.changed}
        return len(changed) > 1 and any(log.replaced for log in logs)

    def run_ahead(self, names: Sequence[str], jobs: int) -> None:
        workplaces = {
            name: replace(self.workplace, needs=self._needs(name), forbids_files=True)
            for name in names
        }

        def run(name: str, session: OctaveSession) -> None:
            effects = Effects()
            with suppress(MFileError):  # which is raised again in the function's turn
                outcomes = workplaces[name].run(session, self.calls[name], self.timeout, effects)
                if not any(each.unverified for each in outcomes):
                    self._ahead[name] = outcomes, effects

        share_out(names, run, self.session, jobs)

    def finish(self) -> None:
        if self.target:
            for name in self.calls:
                self.outcomes(name)

    def store(self) -> None:
        if self.target is None:
            return
        outcomes = [outcome for name in self.calls for outcome in self._outcomes[name]]
        if any(outcome.lost for outcome in outcomes):
            self.origin = Note("origin-not-recorded", self._program)
            return
        changed = {name: self._effects[name].files.changed for name in self.calls}
        save_recording(
            self.target,
            _all_of(self.calls),
            outcomes,
            sources=self._files_read | self.toolbox.fingerprints(self.toolbox.sources(self.calls)),
            program=self._program,
            environment=self.environment,
            explored=self.explored,
            changed_files={name: file_use.names_of(x, self.toolbox) for name, x in changed.items()},
            idle_files={name: self._idle(name) for name in self.calls},
            used={name: self.used(name) for name in self.calls},
        )
        self.origin = Note("origin-recorded", self._program, file=self.target.name)

    def _raw(self, name: str) -> list[Outcome]:
        if not self._outcomes:
            self._program = self.session.program
            self.origin = Note("origin-live", self._program)
        self._outcomes[name], effects = self._ahead.get(name) or self._run(name)
        self._effects[name] = effects
        if effects.files.changed or effects.in_copy:  # which those that ran ahead have not seen
            self._ahead.clear()
        # Now, before the port can change them. The first reading of a file stands.
        if self.target:
            self._files_read = file_use.read_by(name, effects, self.toolbox) | self._files_read
        return self._outcomes[name]

    def _run(self, name: str) -> tuple[list[Outcome], Effects]:
        calls, effects = self.calls[name], self._effects[name]
        try:
            workplace = replace(self.workplace, needs=self._needs(name))
            return workplace.run(self.session, calls, self.timeout, effects), effects
        except MFileError as error:
            if not self.keep_going:
                raise
            reason = Reason("from-octave", str(error).splitlines()[0])
            return [Outcome(error=str(error), unverified=reason)] * len(calls), effects

    def _idle(self, name: str) -> Sequence[str]:
        return file_use.idle_files(self.toolbox.sources([name]), self._effects[name])


@contextmanager
def open_reference(
    toolbox: Toolbox,
    calls: Calls,
    options: Options,
    session: OctaveSession,
    saved: Saved | None = None,
    keep_going: bool = False,
) -> Iterator[Reference]:
    """The reference that the options ask for. A recording is written as the block ends."""
    path = None if options.recording is None else Path(options.recording).expanduser()
    if saved and path:
        raise ValueError("A saved workspace is the reference itself: leave out the recording")
    with ExitStack() as cleanup:
        with sparing(path if options.record else None):
            sources = toolbox.sources(calls)
            note_read(map(toolbox.path, sources))
            recording = None if options.record else _fresh_recording(path, toolbox, calls)
            to_make = None if recording else path
            if saved:
                reference: Reference = FromWorkspace(toolbox, calls, saved)
            elif recording and not options.live:
                reference = _Replayed(toolbox, calls, recording)
            elif not _all_of(calls):
                reference = Reference(toolbox, calls)
            elif options.engine == "matlab":
                target = _checked_target(to_make, needs_octave=False)
                results = run_in_matlab(toolbox, _all_of(calls), options.timeout)
                reference = _InMatlab(toolbox, calls, results, target)
            else:
                target = _checked_target(to_make)
                if obstacle := why_no_octave():
                    raise OctaveError(f"{obstacle}. {_WITHOUT_OCTAVE}")
                session.launch()
                workplace = cleanup.enter_context(for_first_run(toolbox, sources, _all_of(calls)))
                settings = options.timeout, target, keep_going
                reference = _Live(toolbox, calls, session, workplace, *settings)
            yield reference
        reference.store()


def _all_of(calls: Calls) -> list[Call]:
    return [call for each in calls.values() for call in each]


def _fresh_recording(path: Path | None, toolbox: Toolbox, calls: Calls) -> Recording | None:
    """The recording at `path`, if there is one. A stale one raises an error."""
    if path is None or not path.exists():
        return None
    recording = load_recording(path)
    # It also has the files that its run read, of which the code's text may not tell.
    read = toolbox.fingerprints_now(recording.sources)
    recording.check_fresh(_all_of(calls), read | toolbox.fingerprints(toolbox.sources(calls)))
    return recording


def _checked_target(target: Path | None, needs_octave: bool = True) -> Path | None:
    """`target`, if a recording can be made there."""
    if target is None:
        return None
    if is_exported(target):
        raise RecordingError(
            f"{target} can only be made by an exported driver, since it is a .mat file. Export "
            "the cases and run that, or give a name such as reference.zip to record with Octave."
        )
    if target.suffix in (".m", ".py"):
        raise RecordingError(f"{target} is source code: give a name such as reference.zip")
    if needs_octave and not target.exists() and (obstacle := why_no_octave()):
        raise RecordingError(
            f"The recording {target} does not exist, and {obstacle}. {_WITHOUT_OCTAVE}"
        )
    target.parent.mkdir(parents=True, exist_ok=True)
    check_writable(target)
    return target
