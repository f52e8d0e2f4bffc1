"""Run the cases of many functions in several Octaves at once, for ``--jobs``.

None of them may use a file, so none can disturb another. A function that tries to is stopped before
it does, and is left to be run in its turn.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor

from pyport.verify.octave.session import OctaveSession


def share_out(
    names: Iterable[str], work: Callable[[str, OctaveSession], None], own: OctaveSession, jobs: int
) -> None:
    """Do `work` for each name, in the caller's `own` Octave or in one of `jobs` - 1 others."""
    waiting = list(names)
    shared = iter(waiting)  # which gives each name to one thread, and none once the list is cleared
    others = [OctaveSession(own.startup_timeout) for _ in range(min(jobs, len(waiting)) - 1)]

    def work_off(session: OctaveSession) -> None:
        for name in shared:
            work(name, session)

    with ThreadPoolExecutor(jobs) as pool:
        try:
            helping = [pool.submit(work_off, session) for session in others]
            work_off(own)  # in this thread, which Ctrl-C reaches
            for each in helping:
                each.result()
        finally:
            waiting.clear()
            for session in others:
                session._abandon()
