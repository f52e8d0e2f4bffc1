"""Find the MATLAB code to run: the paper's listings, which a user supplies, or `matlab_ref/`.

The listings belong to their author, so pyport ships only their fingerprints. A user's copy has
usually passed through a PDF and an editor. So it is read in any common encoding, typeset signs are
turned back into ASCII, and the fingerprint leaves out comments and white space. Code with another
fingerprint is still run, and every report says that it is not the published listing.
"""

import codecs
import hashlib
import os
import re
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path

from pyport._data import PACKAGE
from pyport.verify.building_blocks import folder_for_octave

# `code_fingerprint` of the two listings in the appendix of arXiv:1508.01282.
PUBLISHED = {
    "FT.m": "b343ddb51150b463a433b013d6ff1511717f952af2e5e2ba40f24856a44c2d7c",
    "IFT.m": "f5ae1fd3d542040ed18980e9108fd0ebafc2aece2aae4536b9fdf8f79dc5217f",
}
# In bytes. A text copy of the paper is far smaller, so this only stops a file given by mistake.
_SIZE_LIMIT = 2**24
# What a PDF's text has in place of the signs that were typed.
_TYPOGRAPHY = str.maketrans({"−": "-", "∗": "*", "ˆ": "^", "\xa0": " ", "\f": "\n"})


@dataclass(frozen=True)
class Code:
    """MATLAB code that defines FT and IFT.

    `files` maps each path within one folder to its text. `supplied` is true of a user's code, and
    false of `matlab_ref/`. `checksums` has the SHA-256 of each file that the code was read from.
    """

    files: dict[str, str]
    supplied: bool
    checksums: dict[str, str] = field(default_factory=dict)

    @property
    def fingerprints(self) -> dict[str, str]:
        return {name: code_fingerprint(text) for name, text in self.files.items()}

    @property
    def kind(self) -> str:
        if not self.supplied:
            return "matlab_ref"
        return "original" if self.fingerprints == PUBLISHED else "unrecognised"

    @property
    def description(self) -> str:
        return {
            "matlab_ref": "matlab_ref/ (pyport's own MATLAB code)",
            "original": "the original (its code is that of the published listings)",
            "unrecognised": "the code supplied, which is NOT the published listing",
        }[self.kind]

    def folder(self) -> AbstractContextManager[Path]:
        """A temporary folder of these files alone, so that what runs is what was fingerprinted."""
        return folder_for_octave(self.files)


def _without_comments_or_spaces(text: str) -> str:
    without_block_comments = re.sub(r"(?ms)^\s*%\{\s*$.*?^\s*%\}\s*$", "", text)
    return re.sub(r"%.*|\s", "", without_block_comments)


def code_fingerprint(text: str) -> str:
    """The SHA-256 of MATLAB code without its comments and white space."""
    return hashlib.sha256(_without_comments_or_spaces(text).encode()).hexdigest()


def matlab_ref_folder() -> Path:
    """Where `matlab_ref/` is: inside an installed package, or beside it in a checkout."""
    installed = PACKAGE / "matlab_ref"
    return installed if installed.is_dir() else PACKAGE.parent / "matlab_ref"


def matlab_ref() -> Code:
    """pyport's own MATLAB code for the listings' arithmetic, defects included."""
    names = ["FT.m", "IFT.m", "private/conjugate_axis.m", "private/printed_shift.m"]
    paths = {name: matlab_ref_folder() / name for name in names}
    files = {name: _read_text(path) for name, path in paths.items()}
    return Code(files, supplied=False, checksums=_checksums(paths))


def find_original(path: str | os.PathLike[str] | None = None) -> Code | None:
    """The listings at `path`, or else at PYPORT_ORIGINAL. None if neither is given."""
    chosen = path or os.environ.get("PYPORT_ORIGINAL")
    if not chosen:
        return None
    source = Path(chosen).expanduser()
    expected = "Give a folder with FT.m and IFT.m, or a text copy of the paper that contains them."
    if not source.exists():
        origin = "" if path else " (from PYPORT_ORIGINAL)"
        raise ValueError(f"The original {source}{origin} does not exist. {expected}")
    if source.is_dir():
        paths = {name: source / name for name in PUBLISHED if (source / name).is_file()}
        files = {name: _read_text(path) for name, path in paths.items()}
    else:
        paths = {source.name: source}
        text = _read_text(source)
        files = {name: code for name in PUBLISHED if (code := _cut_out_function(text, name))}
    if missing := [name for name in PUBLISHED if name not in files]:
        raise ValueError(f"{source} does not contain {' or '.join(missing)}. {expected}")
    return Code(files, supplied=True, checksums=_checksums(paths))


def _checksums(paths: dict[str, Path]) -> dict[str, str]:
    return {name: hashlib.sha256(path.read_bytes()).hexdigest() for name, path in paths.items()}


def _read_text(path: Path) -> str:
    with path.open("rb") as stream:
        data = stream.read(_SIZE_LIMIT + 1)
    if len(data) > _SIZE_LIMIT:
        raise ValueError(f"{path} is larger than {_SIZE_LIMIT >> 20} MiB, so it is not the paper")
    if data.startswith(b"%PDF"):
        raise ValueError(f"{path} is a PDF. Make a text copy first, as with pdftotext -layout.")
    text = data.decode(_encoding_of(data), "replace")
    text = text.rstrip("\x1a")  # some Windows tools end a file with Ctrl-Z
    return re.sub(r"\r+\n?", "\n", text.translate(_TYPOGRAPHY))


def _encoding_of(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in data[:200]:  # UTF-16 with no mark: each ASCII character has a zero byte
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"  # the code is ASCII, so another code page can only mar comments


def _cut_out_function(text: str, file_name: str) -> str | None:
    """The lines of `text` from the function's header to the ``end`` that closes it."""
    function = file_name.removesuffix(".m")
    header = re.search(rf"(?m)^[ \t]*function\b.*=\s*{function}\s*\(", text)
    if header is None:
        return None
    lines, open_blocks = [], 0
    for line in text[header.start() :].splitlines():
        if line.strip().isdigit():  # a page number
            continue
        lines.append(line)
        if re.match(r"\s*(function|if|for|while|switch|try)\b", line):
            open_blocks += 1
        if _without_comments_or_spaces(line).rstrip(";") in ("end", "endif", "endfunction"):
            open_blocks -= 1
        if open_blocks == 0:
            return "\n".join(lines) + "\n"
    return None
