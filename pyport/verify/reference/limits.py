"""Mark where the reference did not run as MATLAB would run it.

An outcome that may not be MATLAB's is marked as unverified, or is given a caution. Throughout,
`replay` is the recording that the outcomes come from, and None for a live run.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from pyport.verify.matching.verdict import has_wide_text
from pyport.verify.mcode.arguments import has_block
from pyport.verify.mcode.statements import (
    functions_called,
    is_octaves_dialect,
    names_in,
    statements,
    targets,
)
from pyport.verify.mcode.toolbox import MATLAB_ONLY, Toolbox, shown
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.octave.stand_ins import is_plotting
from pyport.verify.reference.errors import MATLAB_LACKS, Failure, missing_function, remedy
from pyport.verify.reference.recording import Recording, is_exported
from pyport.verify.remarks import Caution, Note, Reason

# With none of these in the user's code, an error that was caught was caught by Octave's own.
_CATCHERS = {"try", "eval", "evalc", "cellfun", "arrayfun"}
# In a statement's outline, each string is one double quote, and each other text one single quote.
_OUTLINE = {"string": '"', "char": "'"}
_STRING_USE = re.compile(r'\["[,;]?"|"(\+|[=~]=)|(\+|[=~]=)"')
_MEASURED = re.compile(r'\b(?:numel|length|size|isempty|isscalar|ischar)\((\w+|")[,)]')
_FORMATTERS = {"sprintf", "fprintf", "error", "warning", "assert", "strsplit", "strjoin", "sscanf"}
_COUNT_LETTERS = {"numel", "length", "size", "strlength", "strfind", "double"}
_FIRST_TO_WATCH_FOR_DIFFERENCES = 3  # the version of the recording's format
_FIRST_TO_WATCH_FILES = 4


def notes(sources: Mapping[str, bytes], replay: Recording | None) -> Iterator[Note]:
    """What a reader should know of how a function with these sources was run."""
    is_export = replay is not None and is_exported(replay.path)
    if replay and replay.version == 1:
        yield Note("recording-without-warnings")
    elif not is_export and (files := _m_files_that(has_block, sources)):
        yield Note("arguments-blocks-rewritten", files)
    if replay and replay.version < _FIRST_TO_WATCH_FILES and not is_export:
        yield Note("recording-without-files")
    is_unwatched = replay and (is_export or replay.version < _FIRST_TO_WATCH_FOR_DIFFERENCES)
    if is_unwatched and _is_octaves(replay):
        yield Note("recording-without-differences")


def cautions(
    calls: Sequence[Call], sources: Mapping[str, bytes], replay: Recording | None
) -> Iterator[Caution]:
    """What the sources show that Octave would run otherwise than MATLAB."""
    if not _is_octaves(replay):
        return
    if compiled := [shown(key) for key in sources if key.endswith(MATLAB_ONLY)]:
        yield Caution("compiled-files", compiled)
    if files := _m_files_that(_computes_with_strings, sources):
        yield Caution("string-class", files)
    if files := _m_files_that(_assigns_wide_text, sources):
        yield Caution("wide-text-in-code", files)
    # Octave counts some letters twice, which matters if the code counts them.
    if any(map(has_wide_text, calls)) and _m_files_that(_counts, sources):
        yield Caution("wide-text-in-case")


def _counts(data: bytes) -> bool:
    return not functions_called(data).isdisjoint(_COUNT_LETTERS)


def of_captured_calls(sources: Mapping[str, bytes]) -> Iterator[Caution]:
    """The cautions that apply only where the cases were captured from a script."""
    if files := _m_files_that(_keeps_state, sources):
        yield Caution("state-not-captured", files)


def _is_octaves(replay: Recording | None) -> bool:
    """Whether the outcomes are to be taken for Octave's: all are, unless MATLAB made them."""
    return replay is None or not replay.program.startswith("MATLAB")


def _m_files_that(test: Callable[[bytes], bool], sources: Mapping[str, bytes]) -> list[str]:
    """The names of the m-files that pass `test`."""
    return [shown(key) for key, data in sources.items() if key.endswith(".m") and test(data)]


def _keeps_state(data: bytes) -> bool:
    return any(each[0].text in ("global", "persistent") for each in statements(data))


def _computes_with_strings(data: bytes) -> bool:
    """Whether it has ["a", "b"], "a" + x, x == "a", numel("a") or "a\\b"."""
    if b'"' not in data or is_octaves_dialect(data):
        return False
    strings = {'"'}  # and the variables that hold one
    for statement in statements(data):
        if any(token.text.startswith("mustBe") for token in statement):
            continue  # those are rewritten
        outline = "".join(_OUTLINE.get(token.kind, token.text) for token in statement)
        if _STRING_USE.search(outline):
            return True
        if len(statement) == 3 and outline.endswith('="'):
            strings.add(statement[0].text)
        if not strings.isdisjoint(_MEASURED.findall(outline)):
            return True
        # A backslash is itself in a string, and only a function that formats takes it otherwise.
        has_backslash = any(x.kind == "string" and "\\" in x.text for x in statement)
        if has_backslash and _FORMATTERS.isdisjoint(names_in(statement)):
            return True
    return False


def _assigns_wide_text(data: bytes) -> bool:
    """Whether text with letters beyond ASCII goes into a variable, and not just onto the screen."""
    if data.isascii() or is_octaves_dialect(data):
        return False
    for each in filter(targets, statements(data)):
        is_wide = any(x.kind in ("char", "string") and not x.text.isascii() for x in each)
        if is_wide and not any(map(is_plotting, names_in(each))):
            return True
    return False


def _can_catch(data: bytes) -> bool:
    """Whether the code can get past an error. cellfun and arrayfun need an ErrorHandler."""
    called = functions_called(data) & _CATCHERS
    return bool(called - {"cellfun", "arrayfun"}) or (bool(called) and b"ErrorHandler" in data)


def marked(
    outcomes: Sequence[Outcome], toolbox: Toolbox, name: str, replay: Recording | None
) -> list[Outcome]:
    """The outcomes of calls of the function `name`, marked where they may not be MATLAB's."""
    sources = toolbox.sources([name])
    if ignored := _why_blocks_were_ignored(sources, replay):
        return [replace(outcome, unverified=ignored) for outcome in outcomes]
    # Many calls end in the same way, and each way needs a look at the code only once.
    marks: dict[tuple[object, ...], tuple[str, list[Caution]]] = {}
    found = []
    for outcome in outcomes:
        ending: tuple[object, ...] = outcome.error, outcome.kind, *outcome.stack
        ending += outcome.unverified, outcome.warning, outcome.caught
        if ending not in marks:
            doubts = list(_doubts(outcome, sources)) if _is_octaves(replay) else []
            marks[ending] = _why_unverified(outcome, toolbox, sources, replay), doubts
        reason, doubts = marks[ending]
        found.append(replace(outcome, unverified=reason, cautions=(*outcome.cautions, *doubts)))
    return found


def _why_blocks_were_ignored(sources: Mapping[str, bytes], replay: Recording | None) -> str:
    """The reason, if Octave made this recording without our rewriting of arguments blocks."""
    if replay and _is_octaves(replay) and (files := _m_files_that(has_block, sources)):
        if is_exported(replay.path):
            return Reason("export-ignored-arguments", files)
        if replay.version == 1:
            return Reason("recording-ignored-arguments", files)
    return ""


def _why_unverified(
    outcome: Outcome, toolbox: Toolbox, sources: Mapping[str, bytes], replay: Recording | None
) -> str:
    """Why this outcome cannot stand for MATLAB's, with what to do about it. It is "" if it can."""
    if outcome.unverified:
        return _try_matlab(outcome.unverified)
    if "arguments validation blocks are not supported" in outcome.warning:
        return _try_matlab(Reason("arguments-block-not-reached"))
    if outcome.error is None or outcome.lost:
        return ""
    failure = Failure(outcome.error, outcome.kind, outcome.stack, sources)
    first_line = failure.message.partition("\n")[0]
    if failure.follows_clear():
        return Reason("clear-removes-arguments", first_line)
    if (name := missing_function(failure.message)) and not failure.unset_variable():
        advice = remedy(name, failure.message, toolbox)
        return _try_matlab(Reason("missing-function", name, message=first_line, advice=advice))
    if not _is_octaves(replay) and MATLAB_LACKS.match(outcome.kind):
        return Reason("matlab-lacks-it", first_line)
    if outcome.kind.startswith("MATLAB:m_"):  # MATLAB's own syntax errors
        return Reason("syntax-error", failure.message)
    if _is_octaves(replay) and not failure.is_matlabs_too():
        return _try_matlab(Reason("octaves-own-error", failure.message), gap="\n")
    return ""


def _try_matlab(reason: str, gap: str = ". ") -> Reason:
    return Reason("try-matlab", reason, gap=gap)


def _doubts(outcome: Outcome, sources: Mapping[str, bytes]) -> Iterator[Caution]:
    """Cautions about an error that the m-file caught, since MATLAB may not raise it at all."""
    if outcome.error is not None:
        failure = Failure(outcome.error, outcome.kind, outcome.stack, sources)
        if failure.is_raised_in_catch():
            yield Caution("raised-after-catching")
    elif outcome.caught and _m_files_that(_can_catch, sources):
        failure = Failure(outcome.caught, "", (), sources)
        if not failure.is_matlabs_too():
            first_line = failure.message.partition("\n")[0]
            yield Caution("caught-octaves-error", first_line)
