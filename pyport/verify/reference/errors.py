"""Tell the errors that MATLAB would raise too from those that may be Octave's alone.

Octave refuses much that MATLAB runs, in more ways than any list could hold. So our list is of
the errors that MATLAB is known to share: those that the m-file raises itself, and a few plain
faults such as a bad index. No other error is taken for the reference's answer.
"""

import contextlib
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from pyport._data import table_of
from pyport.verify.mcode.statements import (
    Statement,
    call_sites,
    headers_in,
    in_blocks,
    is_octaves_dialect,
    keywords_of,
    statements,
    statements_on_line,
    variables,
    words_of,
)
from pyport.verify.mcode.tokens import Token
from pyport.verify.mcode.toolbox import Toolbox, shown
from pyport.verify.octave.supplying import known_differences
from pyport.verify.remarks import Advice, Frame, Note

_SHARED = table_of("verify/reference/shared_errors.toml")
_PLAIN_FAULTS = re.compile("|".join(_SHARED["plain_faults"]))
_RAISERS = {"error", "assert", "MException", "print_usage"}
_TOO_MANY = re.compile(r"(\S+): function called with too many")
_UNSET = re.compile(r"'(\w+)' undefined")
_SIZES = re.compile(r"(.+): nonconformant arguments \(op1 is ([\dx]+), op2 is ([\dx]+)\)")
_NOT_ELEMENTWISE = "=", "operator *", "operator /", "operator \\"
# Octave's messages, as those of the m-file's own error(...) do not, begin with a function's name.
_SPEAKER = re.compile(r"(\w+): ")
_FORMAT = re.compile(r"%[-+ #\d.*]*[a-zA-Z%]|\\.")
# Octave's four ways to say so, and then MATLAB's.
_UNDEFINED = re.compile(
    r"^(?:feval: (?:function )?)?'([\w.]+)' (?:undefined|not found)"
    r"|unable to find function for @([\w.]+)|^builtin: lookup for symbol '(\w+)'"
    r"|^(?:Undefined|Unrecognized) function (?:or variable )?'([\w.]+)'"
)
_CLASSES_OF_TABLICIOUS = {"string", "strings", "categorical", "datetime", "duration"}
_CLASSES_OF_TABLICIOUS |= {"table", "array2table", "cell2table", "struct2table"}
_CLASSES_OF_TABLICIOUS |= {"seconds", "minutes", "hours", "days"}
# MATLAB's messages are translated, so these are known by their identifiers.
MATLAB_LACKS = re.compile(r"MATLAB:(UndefinedFunction|undefinedVarOrClass|ErrorRecovery:|license:)")
_PACKAGE = re.compile(r"belongs\s+to\s+the\s+(\S+)\s+package")


class Failure:
    """An error that Octave raised, and the code that may have raised it.

    `stack` is empty for an error that the m-file caught, and in the oldest recordings.
    """

    def __init__(
        self, message: str, identifier: str, stack: Sequence[Frame], sources: Mapping[str, bytes]
    ) -> None:
        self.message, self._identifier = message.strip(), identifier
        files = {key: data for key, data in sources.items() if key.endswith(".m")}
        self._all_files = list(files.values())
        # The user's innermost statement, or all their code if its place is not known.
        self._files, self._statements = self._all_files, _all_statements(self._all_files)
        self._is_placed = False  # whether the statements are just those of the line that failed
        library = stack  # the frames within Octave's own functions, to which that statement led
        for depth, frame in enumerate(stack):
            name, line = frame.file, frame.line
            if namesakes := [data for key, data in files.items() if key.endswith(f"/{name}")]:
                self._files, library = namesakes, stack[:depth]
                on_line = [each for data in namesakes for each in statements_on_line(data, line)]
                self._statements = on_line or _all_statements(namesakes)
                self._is_placed = bool(on_line)
                break
        self._is_in_library = bool(library)
        # The outermost of those is the function of Octave's that the user's code called.
        outermost_file = library[-1].file if library else ""
        self._library_function = outermost_file.removesuffix(".m")

    def is_matlabs_too(self) -> bool:
        """Whether MATLAB is known to raise an error here too. In any doubt, this is False."""
        if self._is_the_users_own() or self.unset_variable():
            return True
        # Octave raises none of MATLAB's identifiers, but our checks for arguments blocks do.
        if self._identifier.startswith("MATLAB:") or self._is_shared_refusal():
            return True
        if too_many := _TOO_MANY.match(self.message):
            return self._is_users_function(too_many[1])
        if "undefined in return list" in self.message:  # Octave 9's word for an output never set
            return not self._is_placed and not self._is_in_library
        is_plain = bool(_PLAIN_FAULTS.search(self.message)) and not self._is_in_library
        return is_plain and not self._could_broadcast() and not self._has_strings()

    def unset_variable(self) -> str:
        """The variable that was never set, if any. A missing function has the same message."""
        found = _UNSET.match(self.message)
        if not found or self._is_in_library:
            return ""
        return found[1] if any(found[1] in variables(data) for data in self._files) else ""

    def follows_clear(self) -> bool:
        """Whether the unset variable is an argument that ``clear`` may have removed."""
        name = self.unset_variable()
        is_argument = any(name in each.inputs for data in self._files for each in headers_in(data))
        commands = {" ".join(words_of(each)) for each in _all_statements(self._files)}
        return is_argument and bool(commands & {"clear", "clear all", "clearvars"})

    def is_raised_in_catch(self) -> bool:
        """Whether the m-file raised it in answer to another error, which we have not seen."""
        if not (self._is_placed and self._is_the_users_own()):
            return False
        raisers = {token for each in self._statements for token in each if token.text in _RAISERS}
        found = (each for data in self._files for each in in_blocks(data))
        return any(
            token in raisers and "catch" in keywords_of(blocks) for _, token, blocks in found
        )

    def _is_the_users_own(self) -> bool:
        """Whether the user's code raised it on purpose, by ``error``, ``assert`` or the like."""
        words = {token.text for each in self._statements for token in each}
        if self._is_placed and not words.isdisjoint({"throw", "throwAsCaller"}):
            # What is thrown may have been made elsewhere, by MException, or have been caught.
            quoted = f"'{self._identifier}'".encode(), f'"{self._identifier}"'.encode()
            return bool(self._identifier) and any(
                x in data for x in quoted for data in self._all_files
            )
        raising = [x for x in self._statements if not _RAISERS.isdisjoint(words_of(x))]
        if any(_has_words_of(self.message, each) for each in raising):
            return True
        if not (raising and self._is_placed):
            return False
        # The message was put together elsewhere, as in error(message).
        if "print_usage" in words:
            return bool(re.match("Invalid call|print_usage", self.message))
        # A function that is called on the same line may have failed before error(...) was reached.
        speaker = _SPEAKER.match(self.message)
        is_octaves = self._identifier.startswith("Octave:") or bool(speaker and speaker[1] in words)
        only_raises = any(each[0].text == "error" for each in raising)
        return only_raises and not is_octaves and not self._is_in_library

    def _is_shared_refusal(self) -> bool:
        """Whether a validator or a function of shared_errors.toml refused what MATLAB's would.

        Only the user's own call counts. Octave's functions may refuse a form that they lack.
        """
        if self._library_function.startswith("mustBe"):
            return True
        named = {token.text for each in self._statements for token in each}
        for function, message in _SHARED["refusals"].items():
            if self._library_function:
                is_called = function == self._library_function
            else:  # no place of Octave's is on the stack, so go by the words in the user's code
                is_called = function in named
            if is_called and re.match(message, self.message, re.DOTALL):
                return True
        return False

    def _is_users_function(self, name: str) -> bool:
        """Whether the function that was called with too many values is the user's, not Octave's."""
        is_called_by_us = not (self._is_placed or self._is_in_library)
        names = {each.name for data in self._all_files for each in headers_in(data)}
        names.add("@<anonymous>")
        return name.rpartition(">")[2] in names or name in names or is_called_by_us

    def _could_broadcast(self) -> bool:
        """MATLAB expands sizes that fit, but Octave does not for sparse and diagonal matrices."""
        found = _SIZES.match(self.message)
        if not found or found[1] in _NOT_ELEMENTWISE:
            return False
        # MATLAB lines sizes up from the first dimension, and NumPy from the last.
        shapes = [tuple(map(int, reversed(size.split("x")))) for size in found.groups()[1:]]
        try:
            np.broadcast_shapes(*shapes)
        except ValueError:
            return False
        return True

    def _has_strings(self) -> bool:
        """In MATLAB, "ab" is one string. In Octave it is two letters, so sizes may not fit."""
        if all(map(is_octaves_dialect, self._files)):
            return False
        return any(token.kind == "string" for each in self._statements for token in each)


def _all_statements(files: Sequence[bytes]) -> list[Statement]:
    return [statement for data in files for statement in statements(data)]


def _has_words_of(message: str, statement: Sequence[Token]) -> bool:
    """Whether `message` is made from a text in this statement, which raises an error."""
    start = next(index for index, token in enumerate(statement) if token.text in _RAISERS)
    return any(pattern.search(message) for pattern in _compiled_patterns(tuple(statement[start:])))


@lru_cache(maxsize=4096)
def _compiled_patterns(call: Statement) -> list[re.Pattern[str]]:
    return [re.compile(pattern, re.DOTALL) for pattern in _message_patterns(call)]


def _message_patterns(call: Sequence[Token]) -> Iterator[str]:
    """A pattern for each text in `call`, in which a %d or an escape stands for anything."""
    for token in call:
        if token.kind not in ("char", "string"):
            continue
        text = token.content.encode("latin-1").decode("utf-8", "replace").strip()
        pattern = ".*".join(re.escape(piece.strip()) for piece in _FORMAT.split(text))
        words = re.findall(r"[^\W\d]+", _FORMAT.sub(" ", text))
        # One word, such as the 'all' of assert(any(x, 'all')), may be in any message by chance.
        if len(words) > 1:
            yield pattern
        elif words:
            yield rf"\A{pattern}\Z"


def missing_function(message: str) -> str:
    """The name that this error says is undefined, or ""."""
    found = _UNDEFINED.search(message)
    # Each way to say so has one group, so the last group that matched is the name.
    return found[found.lastindex or 0] if found else ""


def remedy(name: str, message: str, toolbox: Toolbox) -> str:
    """A sentence on where the function `name` is, whose absence Octave's `message` reports."""
    if folder := toolbox.folder_with(name):
        with contextlib.suppress(ValueError):  # on Windows, another drive
            folder = Path(os.path.relpath(folder))
        return Advice("add-folder", name, folder=folder)
    if name in _CLASSES_OF_TABLICIOUS:
        return Advice("tablicious")
    package = package_of(name, message)
    if package is None:
        return Advice("no-known-package")
    if package in toolbox.packages:
        return Advice("package-lacks-it", package, function=name)
    return Advice("load-package", package)


def on_missing_functions(missing: Mapping[str, str], toolbox: Toolbox, name: str) -> Iterator[Note]:
    """Where the function `name` can first reach each `missing` one, and the remedy."""
    left = dict(missing)
    for key, data in toolbox.sources([name]).items():
        for token in call_sites(data) if key.endswith(".m") else ():
            if token.text in left:
                site = Frame(shown(key), len(data[: token.end].splitlines()))
                advice = remedy(token.text, left.pop(token.text), toolbox)
                yield Note("missing-function", token.text, site=site, advice=advice)


def package_of(name: str, message: str) -> str | None:
    """The Octave package that has the function `name`, whose absence `message` reports."""
    named = _PACKAGE.search(message)
    return named[1] if named else _packages().get(name)


@cache
def _packages() -> dict[str, str]:
    """The package of each function that we know of, by the function's name."""
    functions = table_of("verify/reference/octave_packages.toml")
    packages = {name: package for package, names in functions.items() for name in names}
    # Behind one of our wrappers, Octave does not say where a missing function is.
    return packages | {name: x.package for name, x in known_differences().items() if x.package}
