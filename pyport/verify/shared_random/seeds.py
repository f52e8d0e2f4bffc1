"""Compare the seeds that the two sides set, which sharing their numbers would otherwise hide.

The port gets the m-file's numbers whatever seed it sets. So a port that seeds anew in each pass of
a loop would agree here, and give one number over and over for its user.
"""

from collections.abc import Iterator, Sequence

from pyport._wording import counted
from pyport.verify.octave.driver import Outcome
from pyport.verify.remarks import Caution, Note

EARLIER_STATE = -1  # in place of a seed, where a side goes back to a state that it had saved
# Each seed of a side, after the count of the numbers that the side had drawn before it.
Seeds = Sequence[Sequence[float]]


def notes(outcomes: Sequence[Outcome]) -> Iterator[Note]:
    """The note for a reference that shared its random numbers, and may have set a seed."""
    if any(each.seeds for each in outcomes):
        yield Note("seed-not-compared")
    elif any(each.seeds is None and each.draws is not None for each in outcomes):
        yield Note("recording-without-seeds")


def cautions(m_files: Seeds | None, ports: Seeds, total: int) -> Iterator[Caution]:
    """A caution if the sides' seeds differ, in a run that drew `total` numbers."""
    if m_files is None:
        return
    expected, found = _in_effect(m_files, total), _in_effect(ports, total)
    if not expected and set(found) <= {0}:
        return  # a port may well begin by making a generator of its own, with any seed
    for count in sorted(expected.keys() | found.keys()):
        if expected.get(count) != found.get(count):
            when = f"after {counted(count, 'random number')}" if count else "at the start"
            sides = _in_words(expected.get(count)), _in_words(found.get(count))
            yield Caution("seeds-differ", when, m_file=sides[0], port=sides[1])
            return


def _in_effect(seeds: Seeds, total: int) -> dict[int, float]:
    """The seeds by the count before them, less those from which nothing was drawn."""
    return {int(count): seed for count, seed in seeds if count < total}


def _in_words(seed: float | None) -> str:
    if seed is None:
        return "sets none"
    return "goes back to an earlier state" if seed == EARLIER_STATE else f"sets {seed:.15g}"
