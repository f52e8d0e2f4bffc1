"""Choose the inputs to try. Only the m-file is asked, so the choice does not depend on the port."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from pyport.verify.cases import numerics
from pyport.verify.explore.kinds import Novelty
from pyport.verify.explore.trials import Bench, fate_without_port
from pyport.verify.explore.variations import Varier
from pyport.verify.octave.driver import Call

_Item = TypeVar("_Item")

# The most calls in each pass. The first covers every variation of two or three arguments.
_SINGLY, _FROM_NEW_CODE, _IN_PAIRS = 400, 400, 150
_FROM_EACH_FIND = 100
# Large cases get fewer calls, so that a search moves about this many numbers, but never under
# this share of the calls.
_NUMBERS_IN_ALL, _LEAST_SHARE = 2_000_000, 0.1
# Calls go to Octave together, as a trip costs as much as dozens of them. The first trip is small,
# so that a kind of input on which the m-file hangs is known before many such are sent.
_FIRST_TRIP, _LATER_TRIPS = 20, 100
# Pairs are drawn at random, so those that were tried before must not be drawn for ever.
_DRAWS_FOR_EACH_CALL = 3


class Search:
    """`calls` are those that were made, in order."""

    def __init__(self, bench: Bench, varier: Varier, starts: Sequence[Call]) -> None:
        self._bench, self._varier, self._starts = bench, varier, starts
        self.calls: list[Call] = []
        self._seen = {case.call.fingerprint() for case in bench.subject.cases}
        self._accepted = list(starts)
        self._reached: set[str] = set()
        self._finds: list[Call] = []  # those that reached new code, and are yet to be varied
        self._too_long: set[frozenset[Novelty]] = set()
        size = max(numerics.size_of(call.inputs) for call in starts) + 1
        share = _NUMBERS_IN_ALL / size / (_SINGLY + _FROM_NEW_CODE + _IN_PAIRS)
        self._share = min(1, max(_LEAST_SHARE, share))

    def run(self) -> None:
        self._vary_singly()
        self._follow_new_code()
        self._vary_in_pairs()
        self._follow_new_code()

    def _vary_singly(self) -> None:
        self._try(_in_turn([self._each_variation(start) for start in self._starts]), _SINGLY)

    def _follow_new_code(self) -> None:
        """A branch may hold a fault that needs a further change, or lead to another branch."""
        for _ in range(_FROM_NEW_CODE // _FROM_EACH_FIND // 2):
            finds, self._finds = self._finds, []
            self._try(_in_turn([self._each_variation(call) for call in finds]), _FROM_EACH_FIND)

    def _vary_in_pairs(self) -> None:
        """Some faults need two things at once, such as a matrix that holds a NaN."""
        draws = range(_DRAWS_FOR_EACH_CALL * _IN_PAIRS)
        parents = (self._varier.random.choice(self._accepted) for _ in draws)
        varied = (itertools.islice(self._each_variation(call), 1) for call in parents)
        self._try(itertools.chain.from_iterable(varied), _IN_PAIRS)

    def _each_variation(self, call: Call) -> Iterator[Call]:
        """One of each family, then a second of each, and so on, so that a cut leaves none out."""
        families = list(self._varier.variations(call.inputs).values())
        self._varier.random.shuffle(families)
        for family in families:
            self._varier.random.shuffle(family)
        for variation in _in_turn(families):
            yield self._bench.varied(call, variation())

    def _try(self, candidates: Iterable[Call], most: int) -> None:
        worth_trying = filter(self._is_worth_trying, candidates)
        chosen = itertools.islice(worth_trying, int(most * self._share))
        while trip := list(itertools.islice(chosen, _LATER_TRIPS if self.calls else _FIRST_TRIP)):
            if not self._bench.has_time():
                return
            self.calls += trip
            for call, answer in zip(trip, self._bench.answers(trip), strict=True):
                assert answer is not None
                fate = fate_without_port(answer.outcome)
                if fate == "too-long":
                    self._too_long.add(self._bench.given.novelties(call.inputs))
                elif fate is None:
                    self._accepted.append(call)
                    if not answer.statements <= self._reached:
                        self._reached |= answer.statements
                        self._finds.append(call)

    def _is_worth_trying(self, call: Call) -> bool:
        if (key := call.fingerprint()) in self._seen:
            return False
        self._seen.add(key)
        novelties = self._bench.given.novelties(call.inputs)
        if novelties and novelties in self._too_long:
            return False
        return self._bench.may_try(call, novelties)


def _in_turn(sources: Sequence[Iterable[_Item]]) -> Iterator[_Item]:
    """The first item of each source, then the second of each, and so on."""
    for row in itertools.zip_longest(*sources):
        yield from (item for item in row if item is not None)
