"""M-files, and the files beside them that their results can depend on.

A `Toolbox` is the set of folders that Octave will have on its path. Its `sources` of a function are
the files that the function may reach. They are found without running anything: each word in a file
is taken for the name of a file that it may call, and each quoted name with a suffix for data.
"""

import codecs
import hashlib
import itertools
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple, Self, TypeAlias

from pyport.verify.mcode.statements import functions_called, header_of, holds_tests, is_class
from pyport.verify.mcode.tokens import code_of, tokens
from pyport.verify.remarks import Note

PathLike: TypeAlias = str | os.PathLike[str]
# MATLAB runs these in place of an m-file of the same name, and Octave runs none of them.
MATLAB_ONLY = (".mexw64", ".mexa64", ".mexmaci64", ".mexmaca64", ".mlx", ".p")
_CODE_SUFFIXES = (".m", ".oct", ".mex", *MATLAB_ONLY)
_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
# A data file's name: one in quotes with a suffix, or whatever follows `load`.
_QUOTED_FILE = re.compile(r"""(?=['"]([^'"\n\0]{1,200}\.\w+)['"])""")
_LOADED_FILE = re.compile(r"""\bload\b[ \t(]*['"]?([\w./-]{1,200})""")
# With one of these, a name that is put together at run time can reach any neighbour.
_DYNAMIC = {"eval", "evalc", "evalin", "feval", "run", "source", "str2func"}
_SEARCHED_FOLDERS = 2000  # more than any toolbox has, so that a home folder is refused quickly


class MFileError(ValueError):
    """An m-file cannot be called at all: it is missing, a script, or has a syntax error."""


def locate(path: PathLike) -> tuple[str, Path]:
    """The name by which the m-file at `path` is called, and the folder to call it from."""
    file = absolute(path)
    if not file.is_file():
        raise MFileError(f"The m-file {path} does not exist")
    if file.suffix != ".m" or not _NAME.fullmatch(file.stem):
        raise MFileError(
            f"{file.name} cannot be called as a function: its name must be letters, digits "
            "and underscores, start with a letter, and end in a lower-case .m"
        )
    with file.open("rb") as stream:
        start = stream.read(4)
    if not start:
        raise MFileError(f"The m-file {path} is empty")
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise MFileError(f"The m-file {path} is UTF-16, which Octave cannot read: use UTF-8")
    return callable_name(file)


def callable_name(file: Path) -> tuple[str, Path]:
    """For lib/+geo/flip.m, that is "geo.flip" and the folder lib."""
    name, folder = file.stem, file.parent
    while folder.name.startswith("+"):
        name, folder = f"{folder.name[1:]}.{name}", folder.parent
    return name, folder


def shown(key: str) -> str:
    """A file's name for its user: its place in its root."""
    return key.partition("/")[2]


def m_files_among(sources: Mapping[str, bytes]) -> dict[str, bytes]:
    return {key: data for key, data in sources.items() if key.endswith(".m")}


def is_private(key: str) -> bool:
    return "/private/" in key


def absolute(path: PathLike) -> Path:
    return Path(os.path.abspath(Path(path).expanduser()))  # noqa: PTH100 (a link keeps its name)


@dataclass(frozen=True)
class Toolbox:
    """The code that Octave reaches from its working folder, "code", and the other `roots`.

    A file's key is its root's label and its place there, which are the same on every machine.
    Each folder is listed once and each file read once, however many functions are asked about.
    """

    roots: Mapping[str, Path]
    packages: tuple[str, ...] = ()
    subfolders: tuple[str, ...] = ()  # the keys of those below "code" that are on the path too
    # Folders of our own m-files, through which a script is run. That is always done in a copy.
    script_tools: tuple[Path, ...] = ()
    _contents: dict[str, bytes] = field(default_factory=dict, repr=False)
    _named: dict[str, set[str]] = field(default_factory=dict, repr=False)

    @classmethod
    def at(
        cls, folder: Path, paths: Sequence[PathLike] | PathLike = (), packages: Sequence[str] = ()
    ) -> Self:
        """The toolbox that has `folder` as its working folder, and `paths` on its path."""
        roots = {"code": folder}
        for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
            other = Path(path).expanduser().resolve()
            if not other.is_dir():
                raise MFileError(f"{other} is not a folder, so it cannot be added to the path")
            if os.pathsep in str(other):
                raise MFileError(f"Octave's path cannot hold {other}, which has a {os.pathsep!r}")
            roots[f"path{len(roots)}"] = other
        return cls(roots, (packages,) if isinstance(packages, str) else tuple(packages))

    def with_subfolders(self) -> Self:
        """This toolbox, with each subfolder that holds code on its path too."""
        code, found = self.roots["code"], []
        for folder, others, files in os.walk(code):
            others[:] = sorted(other for other in others if is_plain_folder(other))
            has_code = any(name.endswith(".m") for name in files) or any(Path(folder).glob("[+@]*"))
            if has_code and Path(folder) != code:
                found.append(f"code/{Path(folder).relative_to(code).as_posix()}")
            if len(found) > _SEARCHED_FOLDERS:
                raise MFileError(f"{code} has m-files in over {_SEARCHED_FOLDERS} folders")
        return replace(self, subfolders=tuple(found), _named={})

    @cached_property
    def folders(self) -> dict[str, Path]:
        """The working folder and then the path, by key."""
        roots = list(self.roots)
        return {key: self.path(key) for key in (*roots[:1], *self.subfolders, *roots[1:])}

    def m_files(self) -> list[str]:
        """The keys of all m-files under "code", in the order of the path."""
        homes = {key: sorted(_code_files(self.path(key))) for key in ("code", *self.subfolders)}
        keys = ("/".join((key, *place)) for key, places in homes.items() for place in places)
        return [key for key in keys if key.endswith(".m")]

    def named_in(self, key: str) -> set[str]:
        """The code files that the file at `key` names outright."""
        words = _mentions(self.read(key)).words - _DYNAMIC
        return set[str]().union(*(self._by_word.get(word, ()) for word in words))

    def path(self, key: str) -> Path:
        label, _, place = key.partition("/")
        return self.roots[label] / place

    def read(self, key: str) -> bytes:
        if key not in self._contents:
            self._contents[key] = self.path(key).read_bytes()
        return self._contents[key]

    def key_of(self, file: Path) -> str:
        """The key of any file: by the root that holds it, or else by its way from "code"."""
        for label, root in self.roots.items():
            if file.is_relative_to(root.resolve()):
                return f"{label}/{file.relative_to(root.resolve()).as_posix()}"
        code = self.roots["code"].resolve()
        if file.parts[:2] != code.parts[:2]:  # they share no folder that could be moved as one
            return f"code/{file.as_posix()}"
        return f"code/{Path(os.path.relpath(file, code)).as_posix()}"

    def fingerprints_now(self, keys: Iterable[str]) -> dict[str, str]:
        """The fingerprints of these files as they now are. That of a missing one is "absent"."""
        found = {}
        for key in keys:
            if key.partition("/")[0] in self.roots:
                is_file = os.path.isfile(self.path(key))  # noqa: PTH113 (the name may be too long)
                found[key] = _fingerprint(self.path(key).read_bytes()) if is_file else "absent"
        return found

    def sources(self, names: Iterable[str]) -> dict[str, bytes]:
        """The functions `names`, and all the code and data that they name, directly or not.

        Any word outside the comments counts as a call, since missing a file would let a stale
        recording pass, while one too many only makes a recording stale too soon.
        """
        found: set[str] = set()
        pending = self._files_named(_mentions(" ".join(names).encode()))
        while pending:
            key = pending.pop()
            found.add(key)
            if key.endswith(".m"):
                pending |= self._reached_from(key) - found
        return {key: self.read(key) for key in sorted(found)}

    def code_of(self, name: str) -> dict[str, bytes]:
        """The m-files among the sources of the function `name`."""
        return m_files_among(self.sources([name]))

    def _reached_from(self, key: str) -> set[str]:
        """The keys of the code and the data that the file at `key` itself may name."""
        if key not in self._named:
            self._named[key] = self._files_named(_mentions(self.read(key)))
        return self._named[key]

    def fingerprints(self, sources: Mapping[str, bytes]) -> dict[str, str]:
        """A SHA-256 of each source, and the names of the packages."""
        found = {key: _fingerprint(data) for key, data in sources.items()}
        if self.packages:
            found["packages"] = " ".join(self.packages)
        return found

    def folder_with(self, name: str) -> Path | None:
        """A folder off the path that holds the function `name`: below the code, or beside it."""
        code = self.roots["code"]
        for top in (*self.roots.values(), code.parent):
            for folder, others, files in itertools.islice(os.walk(top), _SEARCHED_FOLDERS):
                others[:] = sorted(other for other in others if is_plain_folder(other))
                if f"{name}.m" in files and Path(folder) not in self.folders.values():
                    return Path(folder)
        return None

    @cached_property
    def _by_word(self) -> dict[str, set[str]]:
        """The code files that each word can reach."""
        index: dict[str, set[str]] = {}
        for label, root in self.folders.items():
            for place in _code_files(root):
                # A class's methods are reached through operators too, with no word to show it.
                classes = [part[1:] for part in place[:-1] if part[0] == "@"]
                for word in (place[-1].rpartition(".")[0], *classes, *_DYNAMIC):
                    index.setdefault(word, set()).add("/".join((label, *place)))
        return index

    def _files_named(self, mentions: "_Mentions") -> set[str]:
        """The keys of the code that these words can reach, and of the named data that exists."""
        found = set[str]().union(*(self._by_word.get(word, ()) for word in mentions.words))
        for label, root in self.folders.items():
            for name in mentions.files:
                # os.path, unlike pathlib, answers False for text that is too long to be a name.
                if not os.path.isabs(name) and os.path.isfile(f"{root}/{name}"):  # noqa: PTH113, PTH117
                    found.add(f"{label}/{Path(os.path.relpath(root / name, root)).as_posix()}")
        return found

    def private_folders(self, names: Iterable[str]) -> dict[str, str]:
        """For each of these functions that is only a private one, the key of its folder."""
        found = {}
        for name in set(names):
            keys = [x for x in self._by_word.get(name, ()) if re.fullmatch(r"code/[^@+]*\.m", x)]
            if keys and all(map(is_private, keys)):
                found[name] = min(keys, key=self.m_files().index).rpartition("/")[0]
        return found


def _fingerprint(data: bytes) -> str:
    """Line ends do not count in text, as git may change them."""
    is_text = b"\0" not in data
    return hashlib.sha256(data.replace(b"\r\n", b"\n") if is_text else data).hexdigest()


class _Mentions(NamedTuple):
    words: frozenset[str]
    files: frozenset[str]


@lru_cache(maxsize=2048)  # by content, so that no edit can be missed
def _mentions(data: bytes) -> _Mentions:
    """The words in an m-file's code that may be calls, and the names that may be data files."""
    code = code_of(data)
    loaded = _LOADED_FILE.findall(code)
    files = {*_QUOTED_FILE.findall(code), *loaded, *(f"{name}.mat" for name in loaded)}
    # A name in quotes may be called too, as by cellfun. But "source" in a message, or as a
    # variable's name, is no reason to take in every file.
    quoted = {token.content for token in tokens(data) if token.kind in ("char", "string")}
    dynamic = _DYNAMIC & (functions_called(data) | quoted)
    words = (set(_NAME.findall(code)) - _DYNAMIC) | dynamic
    return _Mentions(frozenset(words), frozenset(files))


def is_plain_folder(name: str) -> bool:
    """Whether a folder of this name can be on the path."""
    return name != "private" and name[0] not in "+@."


def _code_files(folder: PathLike) -> Iterator[tuple[str, ...]]:
    """The parts of the path of each code file that Octave reaches from this one folder."""
    with os.scandir(folder) as entries:
        for entry in entries:
            if (entry.name == "private" or entry.name[0] in "+@") and entry.is_dir():
                yield from ((entry.name, *place) for place in _code_files(entry))
            elif entry.name.endswith(_CODE_SUFFIXES) and entry.is_file():
                yield (entry.name,)


class OpenFolder(NamedTuple):
    """`keys` has the key of each function's file, by name. `notes` say what was passed over.

    `private` has the files in private/ folders that cannot be called, as their names are taken.
    """

    toolbox: Toolbox
    keys: dict[str, str]
    notes: list[Note]
    private: list[str]


def open_file(
    m_file: PathLike, paths: Sequence[PathLike], packages: Sequence[str]
) -> tuple[Toolbox, str, str]:
    """The toolbox around an m-file, the name by which the file is called, and its key."""
    name, folder = locate(m_file)
    key = f"code/{absolute(m_file).relative_to(folder).as_posix()}"
    return Toolbox.at(folder, paths, packages), name, key


def open_folder(folder: PathLike, paths: Sequence[PathLike], packages: Sequence[str]) -> OpenFolder:
    """Find the functions in `folder` and its subfolders. Of two with one name, the first counts."""
    home = absolute(folder)
    if not home.is_dir():
        raise MFileError(f"{folder} is not a folder")
    # A +package is called from the folder above it, whose other subfolders are not its concern.
    root = callable_name(home / "any.m")[1]
    toolbox = Toolbox.at(root, paths, packages)
    if root == home:
        toolbox = toolbox.with_subfolders()
    keys: dict[str, str] = {}
    private: list[str] = []
    passed_over: dict[str, list[str]] = {}
    for key in sorted(toolbox.m_files(), key=is_private):  # so a public one keeps its name
        if not toolbox.path(key).is_relative_to(home) or key.endswith("/Contents.m"):  # a help page
            continue
        name, data = callable_name(toolbox.path(key))[0], toolbox.read(key)
        if "/@" in key or is_class(data):
            passed_over.setdefault("passed-over-classes", []).append(shown(key))
        elif holds_tests(data):
            passed_over.setdefault("passed-over-tests", []).append(shown(key))
        elif not header_of(data) or not re.fullmatch(r"[A-Za-z_][\w.]*", name, re.ASCII):
            passed_over.setdefault("passed-over-scripts", []).append(shown(key))
        elif is_private(key) and (name in keys or "/+" in key):
            private.append(shown(key))
        elif name in keys:
            passed_over.setdefault("passed-over-hidden", []).append(shown(key))
        else:
            keys[name] = key
    if not keys:
        raise MFileError(f"{folder} holds no m-file that defines a function")
    notes = [Note(kind, files) for kind, files in passed_over.items()]
    return OpenFolder(toolbox, dict(sorted(keys.items())), notes, private)
