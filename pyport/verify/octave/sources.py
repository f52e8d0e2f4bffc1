"""An m-file, and the files beside it that its result can depend on."""

import codecs
import hashlib
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self, TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]

_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_COMMENT_LINE = re.compile(r"(?m)^[ \t]*[%#].*")
_QUOTED_FILE = re.compile(r"""(?=['"]([^'"\n\0]{1,200}\.\w+)['"])""")
_LOADED_FILE = re.compile(r"""\bload\b[ \t(]*['"]?([\w./-]{1,200})""")
# With one of these, a name that is put together at run time can reach any neighbour.
_DYNAMIC = {"eval", "evalc", "evalin", "feval", "run", "source", "str2func"}
_CODE_SUFFIXES = (".m", ".oct", ".mex")


class MFileError(ValueError):
    """An m-file cannot be called at all: it is missing, a script, or has a syntax error."""


@dataclass(frozen=True)
class MFile:
    """The function `name`, as called from `folder` with `paths` added and `packages` loaded."""

    name: str
    folder: Path
    paths: tuple[Path, ...]
    packages: tuple[str, ...]

    @classmethod
    def at(
        cls, path: PathLike, paths: Sequence[PathLike] | PathLike, packages: Sequence[str]
    ) -> Self:
        file = Path(os.path.abspath(Path(path).expanduser()))  # noqa: PTH100 (a link keeps its name)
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
        name, folder = file.stem, file.parent
        while folder.name.startswith("+"):
            name, folder = f"{folder.name[1:]}.{name}", folder.parent
        listed = [paths] if isinstance(paths, str | os.PathLike) else paths
        others = tuple(Path(other).expanduser().resolve() for other in listed)
        for other in others:
            if not other.is_dir():
                raise MFileError(f"{other} is not a folder, so it cannot be added to the path")
            if os.pathsep in str(other):
                raise MFileError(f"Octave's path cannot hold {other}, which has a {os.pathsep!r}")
        loaded = (packages,) if isinstance(packages, str) else tuple(packages)
        return cls(name, folder, others, loaded)

    @property
    def roots(self) -> dict[str, Path]:
        """The folders, under names that are the same on every machine."""
        numbered = {f"path{number}": path for number, path in enumerate(self.paths, start=1)}
        return {"code": self.folder} | numbered

    def sources(self) -> dict[str, bytes]:
        """The m-file, and all the code and data that it names, directly or not.

        Any word of the code counts as a call, since missing a file would let a stale recording
        pass, while one too many only makes a recording stale too soon.
        """
        found: dict[str, bytes] = {}
        pending = [self.name]
        while pending:
            text, pending = "\n".join(pending), []
            for label, root in self.roots.items():
                for file in _named_files(root, text):
                    key = f"{label}/{Path(os.path.relpath(file, root)).as_posix()}"
                    if key not in found:
                        found[key] = file.read_bytes()
                        if file.suffix == ".m":
                            code = found[key].decode(errors="replace").replace("\r", "\n")
                            pending.append(_COMMENT_LINE.sub("", code))
        return dict(sorted(found.items()))

    def fingerprints(self, sources: dict[str, bytes]) -> dict[str, str]:
        """A SHA-256 of each source. Line ends do not count in text, as git may change them."""
        digests = {
            name: hashlib.sha256(data if b"\0" in data else data.replace(b"\r\n", b"\n"))
            for name, data in sources.items()
        }
        loaded = {"packages": " ".join(self.packages)} if self.packages else {}
        return {name: digest.hexdigest() for name, digest in digests.items()} | loaded


def _named_files(root: Path, code: str) -> Iterator[Path]:
    words = set(_NAME.findall(code))
    is_dynamic = not words.isdisjoint(_DYNAMIC)
    for file in _code_files(root):
        place = file.relative_to(root).parts
        # A class's methods are reached through operators too, with no word to show it.
        in_named_class = any(part[0] == "@" and part[1:] in words for part in place[:-1])
        if is_dynamic or file.stem in words or in_named_class:
            yield file
    loaded = _LOADED_FILE.findall(code)
    for name in {*_QUOTED_FILE.findall(code), *loaded, *(f"{name}.mat" for name in loaded)}:
        # os.path, unlike pathlib, answers False for text that is too long to be a name.
        if not Path(name).is_absolute() and os.path.isfile(root / name):  # noqa: PTH113
            yield root / name


def _code_files(folder: Path) -> Iterator[Path]:
    for entry in folder.iterdir():
        if (entry.name == "private" or entry.name[0] in "+@") and entry.is_dir():
            yield from _code_files(entry)
        elif entry.suffix in _CODE_SUFFIXES and entry.is_file():
            yield entry
