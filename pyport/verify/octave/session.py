"""Run batches of calls in one Octave, and outlive the calls that hang or end it.

The driver adds one byte to a file as it begins each call. From that file's size the session knows
which call is running, and for how long. When a call is lost, Octave is stopped, and the results
that it held are gone. So the calls before and after the lost one are made in a new Octave. Those
before it are not made a second time if the batch had changed a file of the user's.
"""

import os
import threading
import time
import weakref
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Self

from pyport._data import m_files_in
from pyport.verify.mcode.toolbox import MFileError, PathLike
from pyport.verify.octave import driver
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.octave.file_log import FileLog
from pyport.verify.octave.library import Library
from pyport.verify.octave.process import Bridge, OctaveError, check_room, is_scratch, take_bridge
from pyport.verify.octave.stand_ins import session_tools
from pyport.verify.octave.supplying import Needs, wrappers
from pyport.verify.remarks import Reason
from pyport.verify.values.types import fingerprint

DEFAULT_TIMEOUT = 60.0
_POLL_SECONDS = 0.05  # how often the progress is looked at. An answer is seen at once.
_NOT_REPEATED = Outcome(error=Reason("not-run-again"), lost=True)


class _LostCallError(OctaveError):
    def __init__(self, message: str, position: int) -> None:
        super().__init__(message)
        self.position = position


class OctaveSession:
    """One Octave, run through oct2py. It starts on first use, and again after it has died.

    Starting Octave takes a second or two, so pass one session to many comparisons. Use it in a
    ``with`` block, or call `close`.

    Parameters
    ----------
    startup_timeout : float
        The seconds that Octave may take to start. At least that long is allowed for moving the
        cases and their results.

    Examples
    --------
    >>> from pyport.verify import compare
    >>> _ = Path("twice.m").write_text("function y = twice(x)\\ny = 2 * x;")
    >>> with OctaveSession() as octave:
    ...     [compare("twice.m", port, [-3], session=octave).passed for port in (abs, lambda x: -6)]
    [False, True]
    """

    def __init__(self, startup_timeout: float = DEFAULT_TIMEOUT) -> None:
        self.startup_timeout = startup_timeout
        self._tools = dict(session_tools())
        self._is_abandoned = False
        self.library = Library(self._ask)
        self._forget()
        _SESSIONS.add(self)

    def _forget(self) -> None:
        """Be as if no Octave had been started. One that is running is not stopped."""
        self._bridge: Bridge | None = None
        self._version: str | None = None
        self._lock = threading.RLock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def launch(self) -> None:
        """Let Octave begin to start, without waiting for it."""
        if self._is_abandoned:
            raise OctaveError("Octave was stopped")
        if self._bridge is None:
            self._bridge, self._version = take_bridge(), None
            _write_files(self._bridge.scratch / driver.TOOLS, self._tools)
            (self._bridge.scratch / driver.TOOLS / driver.DRIVER).write_bytes(driver.driver_code())
            # Octave goes on taking the last working folder's private functions for those of the
            # next, until it enters a folder that has its own. The driver's folder is made one.
            (self._bridge.scratch / "private").mkdir()
            (self._bridge.scratch / "private" / "pyport_nothing.m").write_text("1;\n")

    def add_tools(self, files: Mapping[str, str]) -> None:
        """Keep these m-files, given as text by their names, on Octave's path from now on."""
        new = {name: code for name, code in files.items() if name not in self._tools}
        self._tools |= new
        if self._bridge is not None:
            _write_files(self._bridge.scratch / driver.TOOLS, new)

    def _folders_for(self, needs: Needs) -> list[Path]:
        """The folders of our m-files that serve these needs. They are written on first use."""
        if not (needs.answered or needs.watched):
            return []
        bridge = self._ready()
        key = fingerprint(f"{sorted(needs.answered)} {sorted(needs.watched)}")[:16]
        contents = {key: partial(wrappers, needs)}
        if needs.answered:
            contents["supplied"] = partial(m_files_in, "verify/octave/supplied")
        folders = {bridge.scratch / f"{driver.TOOLS}_{x}": files for x, files in contents.items()}
        for folder, files in folders.items():
            if not folder.exists():
                folder.mkdir()
                _write_files(folder, files())
        return list(folders)

    def _place(self, folders: Sequence[PathLike], others: Sequence[PathLike]) -> str:
        """Text that changes when Octave would have to look at these folders again.

        To change folder takes Octave longer than a small job does, so it stays where it is. It
        may not, and this is "", where a file would hide a function that the driver needs. Nor
        where that would lock the folder, as on Windows, or where we are about to remove it.
        """
        paths = [Path(each).absolute() for each in folders]
        if os.name == "nt" or any(is_scratch(each) or not each.is_dir() for each in paths):
            return ""
        names = {file.stem for each in paths for file in each.iterdir()}
        if any(name.startswith("@") for name in names) or self.library.has_any(names):
            return ""
        states = [(each, each.stat().st_ino, each.stat().st_mtime_ns) for each in paths]
        return ascii((states, others))

    def _ask(self, call: Call) -> Outcome:
        return self.run(self._ready().scratch, [call])[0]

    def close(self) -> None:
        """Stop Octave, and remove its temporary files."""
        bridge, self._bridge = self._bridge, None
        if bridge is not None:
            bridge.close()

    def _abandon(self) -> None:
        """Close it for good, even while another thread is using it."""
        self._is_abandoned = True
        self.close()

    @property
    def program(self) -> str:
        """Such as "GNU Octave 7.3.0"."""
        if self._version is None:
            self._ready()
        return f"GNU Octave {self._version}"

    def _ready(self) -> Bridge:
        """The bridge, once its Octave has started. It is launched now if need be."""
        with self._lock:
            self.launch()
            assert self._bridge is not None
            try:
                self._version = self._version or self._bridge.wait_until_ready(self.startup_timeout)
            except BaseException:
                self.close()
                raise
            return self._bridge

    def run(
        self,
        folder: PathLike,
        calls: Sequence[Call],
        *,
        paths: Sequence[PathLike] = (),
        packages: Sequence[str] = (),
        timeout: float = DEFAULT_TIMEOUT,
        keep_going: bool = False,
        files: FileLog | None = None,
        needs: Needs | None = None,
    ) -> list[Outcome]:
        """Make `calls` with `folder` as Octave's working folder, all in one trip through oct2py.

        A call that takes more than `timeout` seconds, or ends Octave, raises `OctaveError`. With
        `keep_going` it gives a lost outcome instead, and the others are made in a new Octave.
        The files that the calls use are added to `files`. Without `needs`, they get plain Octave.
        """
        files = FileLog() if files is None else files
        outcomes: dict[int, Outcome] = {}
        pending = [range(len(calls))]
        needs = needs or Needs()
        with self._lock:
            packages = [*packages, *sorted(set(self.library.packages_for(needs.called).values()))]
            while pending:
                if not (batch := pending.pop()):
                    continue
                its_calls = calls[batch.start : batch.stop]
                try:
                    on_path = [*paths, *self._folders_for(needs)]
                    setting = driver.Setting(
                        Path(folder).absolute(),
                        [Path(x).absolute() for x in on_path],
                        packages,
                        has_full_diagonals=not needs.called.isdisjoint({"eye", "diag"}),
                        lists_functions=files.functions is not None,
                        forbids_files=files.is_forbidden,
                        place=self._place([folder, *paths], [*on_path, *packages]),
                    )
                    answers = self._run_batch(setting, its_calls, timeout, files)
                    outcomes.update(zip(batch, answers, strict=True))
                except _LostCallError as error:
                    lost = batch[error.position]
                    if not keep_going:
                        raise OctaveError(f"{error} (call {lost}, {calls[lost].name})") from None
                    outcomes[lost] = Outcome(error=str(error), lost=True)
                    pending.append(range(lost + 1, batch.stop))
                    if all(map(is_scratch, files.changed)):
                        pending.append(range(batch.start, lost))
                    else:
                        outcomes |= dict.fromkeys(range(batch.start, lost), _NOT_REPEATED)
        return [outcomes[index] for index in range(len(calls))]

    def _run_batch(
        self, setting: driver.Setting, calls: Sequence[Call], timeout: float, files: FileLog
    ) -> list[Outcome]:
        bridge = self._ready()
        results, log = bridge.scratch / driver.RESULTS, bridge.scratch / driver.FILE_LOG
        results.unlink(missing_ok=True)
        log.write_bytes(b"")
        start = log.stat().st_ctime_ns
        try:
            with (bridge.scratch / driver.CASES).open("wb") as stream:
                driver.write_cases(stream, calls, setting)
            self._supervise(bridge, Path(setting.folder), len(calls), timeout)
            with results.open("rb") as stream:
                about, outcomes = driver.read_results(stream)
        except BaseException:
            try:
                files.add_functions(())
                files.add(log.read_bytes(), start)
                check_room(bridge.scratch)
            finally:
                self.close()
            raise
        files.add(log.read_bytes(), start)
        files.add_functions(about["functions"].splitlines())
        files.supplied.update(about["supplied"].split())
        if about["problem"]:
            self.library.forget_packages()
            raise MFileError(f"Octave cannot run the m-file: {about['problem'].strip()}")
        return outcomes

    def _supervise(self, bridge: Bridge, folder: Path, count: int, timeout: float) -> None:
        """Wait for the driver, giving each call its own `timeout`."""
        progress = bridge.scratch / driver.PROGRESS
        progress.write_bytes(b"")
        bridge.request(folder)
        begun, since = 0, time.monotonic()
        while True:
            reply = bridge.reply(_POLL_SECONDS)
            if (marks := progress.stat().st_size) != begun:
                begun, since = marks, time.monotonic()
            # Otherwise the driver is still reading the cases, or is already saving the results.
            in_call = 0 < begun <= count
            limit = timeout if in_call else max(timeout, self.startup_timeout)
            if reply is not None:
                if "error" not in reply and (bridge.scratch / driver.RESULTS).exists():
                    return
                problem = _explain(reply.get("error", "the driver stopped early"))
            elif time.monotonic() - since > limit:
                problem = f"Octave did not answer within {limit:g} s, and was stopped"
            else:
                continue
            if in_call:
                raise _LostCallError(problem, position=begun - 1)
            raise OctaveError(problem)


def _write_files(folder: Path, files: Mapping[str, str]) -> None:
    for name, code in files.items():
        file = folder / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(code, encoding="utf-8")


def _explain(error: str) -> str:
    if "Session died" in error:
        return "Octave exited or was killed"
    if error.startswith("EOFError"):
        return "Octave asked for keyboard input, and was stopped"
    return f"Octave failed: {error}"


def _after_fork() -> None:
    """A forked child starts an Octave of its own when it needs one, and leaves its parent's."""
    for session in _SESSIONS:
        session._forget()


_SESSIONS: "weakref.WeakSet[OctaveSession]" = weakref.WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
