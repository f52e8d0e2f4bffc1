"""Find the MATLAB code to run: the paper's listings, which a user supplies, or `matlab_ref/`."""

import codecs
import hashlib
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pyport.verify.octave.process import scratch_parent

# `code_fingerprint` of the two listings in the appendix of arXiv:1508.01282.
PUBLISHED = {
    "FT.m": "b343ddb51150b463a433b013d6ff1511717f952af2e5e2ba40f24856a44c2d7c",
    "IFT.m": "f5ae1fd3d542040ed18980e9108fd0ebafc2aece2aae4536b9fdf8f79dc5217f",
}
_SIZE_LIMIT = 2**24
_TYPOGRAPHY = str.maketrans({"−": "-", "∗": "*", "ˆ": "^", "\xa0": " ", "\f": "\n"})


@dataclass(frozen=True)
class Code:
    """MATLAB sources that define FT and IFT, by their paths within one folder."""

    files: dict[str, str]
    supplied: bool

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
            "original": "the original (its SHA-256 is the published listings')",
            "unrecognised": "the code supplied, which is NOT the published listing",
        }[self.kind]

    @contextmanager
    def folder(self) -> Iterator[Path]:
        """A temporary folder of these files alone: what runs is what was fingerprinted."""
        with tempfile.TemporaryDirectory(prefix="pyport-", dir=scratch_parent()) as name:
            for path, text in self.files.items():
                target = Path(name, path)
                target.parent.mkdir(exist_ok=True)
                target.write_text(text, encoding="utf-8")
            yield Path(name)


def _bare(text: str) -> str:
    text = re.sub(r"(?ms)^\s*%\{\s*$.*?^\s*%\}\s*$", "", text)
    return re.sub(r"%.*|\s", "", text)


def code_fingerprint(text: str) -> str:
    """The SHA-256 of MATLAB code without its comments and white space."""
    return hashlib.sha256(_bare(text).encode()).hexdigest()


def matlab_ref_folder() -> Path:
    """Where `matlab_ref/` is: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "matlab_ref"
    return installed if installed.is_dir() else package.parent / "matlab_ref"


def matlab_ref() -> Code:
    names = ["FT.m", "IFT.m", "private/conjugate_axis.m", "private/printed_shift.m"]
    return Code({name: _read_text(matlab_ref_folder() / name) for name in names}, supplied=False)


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
        files = {name: _read_text(source / name) for name in PUBLISHED if (source / name).is_file()}
    else:
        text = _read_text(source)
        files = {name: code for name in PUBLISHED if (code := _extract(text, name))}
    if missing := [name for name in PUBLISHED if name not in files]:
        raise ValueError(f"{source} does not contain {' or '.join(missing)}. {expected}")
    return Code(files, supplied=True)


def _read_text(path: Path) -> str:
    with path.open("rb") as stream:
        data = stream.read(_SIZE_LIMIT + 1)
    if len(data) > _SIZE_LIMIT:
        raise ValueError(f"{path} is larger than {_SIZE_LIMIT >> 20} MiB, so it is not the paper")
    if data.startswith(b"%PDF"):
        raise ValueError(f"{path} is a PDF. Make a text copy first, as with pdftotext -layout.")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:200]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"  # the code is ASCII, so another code page can only mar comments
    text = data.decode(encoding, "replace").rstrip("\x1a").translate(_TYPOGRAPHY)
    return re.sub(r"\r+\n?", "\n", text)


def _extract(text: str, name: str) -> str | None:
    """The lines from the function's header to the ``end`` that closes it."""
    header = re.search(rf"(?m)^[ \t]*function\b.*=\s*{name.removesuffix('.m')}\s*\(", text)
    if header is None:
        return None
    lines, depth = [], 0
    for line in text[header.start() :].splitlines():
        if line.strip().isdigit():  # a page number
            continue
        lines.append(line)
        depth += bool(re.match(r"\s*(function|if|for|while|switch|try)\b", line))
        depth -= _bare(line).rstrip(";") in ("end", "endif", "endfunction")
        if depth == 0:
            return "\n".join(lines) + "\n"
    return None
