"""Which pyport this is, so exactly that a reader of a report can get the same one."""

import hashlib
import json
import subprocess
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path

from pyport._data import PACKAGE
from pyport._version import __version__

_DISTRIBUTION = "pyport-fourier"
_SOURCE_SUFFIXES = (".py", ".pyi", ".m", ".toml", ".css", ".zip")


@dataclass(frozen=True)
class Identity:
    """`commit` is None unless git or pip can vouch for it. The `checksum` is always known."""

    version: str
    commit: str | None
    checksum: str

    def __str__(self) -> str:
        exactly = f"commit {self.commit}" if self.commit else f"source checksum {self.checksum}"
        return f"{self.version}, {exactly}"


@cache
def identity() -> Identity:
    commit = commit_of_checkout(PACKAGE.parent) or _commit_that_pip_installed()
    return Identity(__version__, commit, source_checksum(PACKAGE))


def source_checksum(package: Path) -> str:
    """A SHA-256 of the package's files, which is the same for a clone and for an installed copy."""
    files = {path.relative_to(package): path for path in package.rglob("*")}
    if not (package / "matlab_ref").is_dir():  # in a clone it lies beside the package
        beside = package.parent
        files |= {path.relative_to(beside): path for path in (beside / "matlab_ref").rglob("*")}
    digest = hashlib.sha256()
    for name in sorted(files, key=Path.as_posix):
        if name.suffix in _SOURCE_SUFFIXES:
            content = files[name].read_bytes().replace(b"\r\n", b"\n")  # git may change line ends
            digest.update(f"{hashlib.sha256(content).hexdigest()}  {name.as_posix()}\n".encode())
    return digest.hexdigest()


def commit_of_checkout(root: Path) -> str | None:
    """The commit of pyport's own clone at `root`, unless its code has been changed since."""
    # A copy of the package in someone else's repository must not be given that one's commit.
    if not ((root / ".git").exists() and (root / "matlab_ref").is_dir()):
        return None
    status = ["status", "--porcelain=v2", "--branch", "--untracked-files=normal"]
    command = ["git", "--no-optional-locks", "-C", str(root), *status, "pyport", "matlab_ref"]
    try:
        done = subprocess.run(command, capture_output=True, check=True, timeout=10)
    except (OSError, subprocess.SubprocessError):
        return None
    # The first line is "# branch.oid COMMIT", and each line without "#" is a changed file.
    lines = done.stdout.decode(errors="replace").splitlines()
    if any(not line.startswith("#") for line in lines):
        return None
    return lines[0].split()[-1]


def _commit_that_pip_installed() -> str | None:
    """pip keeps the commit of a package that it took from a git URL."""
    for installed in metadata.distributions(name=_DISTRIBUTION, path=[str(PACKAGE.parent)]):
        origin = json.loads(installed.read_text("direct_url.json") or "{}")
        commit: str | None = origin.get("vcs_info", {}).get("commit_id")
        return commit
    return None
