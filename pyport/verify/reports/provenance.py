"""The facts that a reader needs in order to repeat a run: the machine, the versions, the files.

Each is what ``sha256sum`` gives for the file. A recording's *fingerprints* are another thing: they
ignore line ends, so that a recording stays fresh when git changes those.
"""

import ast
import contextlib
import hashlib
import inspect
import os
import platform
import warnings
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from functools import cache, lru_cache
from importlib import metadata
from pathlib import Path
from typing import Any

from pyport._identity import Identity, identity
from pyport.verify.matching.equality import Tolerance
from pyport.verify.mcode.toolbox import Toolbox, shown
from pyport.verify.reports.content import Block, Facts
from pyport.verify.values.types import Port


@cache
def _processor() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


@cache  # each takes milliseconds, and a loaded package's version cannot change
def _version(package: str) -> str | None:
    return next((each.version for each in metadata.distributions(name=package)), None)


def environment(*more_packages: str) -> dict[str, Any]:
    """The date, the machine and the versions. It names neither the user nor the host."""
    software = identity()
    versions = {"pyport": software.version, "python": platform.python_version()}
    for package in ("numpy", "scipy", "ducc0", "oct2py", *more_packages):
        if version := _version(package):
            versions[package] = version
    return {
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "platform": f"{platform.system()} {platform.machine()}",
        "processor": _processor(),
        "cores": os.cpu_count(),
        "versions": versions,
        "pyport_commit": software.commit,
        "pyport_checksum": software.checksum,
    }


def software_in(environment: dict[str, Any]) -> Identity:
    """The pyport that made the run which `environment` describes."""
    version = environment["versions"]["pyport"]
    return Identity(version, environment["pyport_commit"], environment["pyport_checksum"])


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def checksums_of_files(paths: Iterable[str | None]) -> dict[str, str]:
    """By each file's name as it was given. What is no regular file, such as a pipe, is left out."""
    files = (Path(name).expanduser() for name in paths if name)
    return {without_home(str(x)): checksum(x.read_bytes()) for x in files if x.is_file()}


def without_home(text: str) -> str:
    """A report is for others to read, so it does not name the user's home folder."""
    home = Path.home()
    return text if home == home.parent else text.replace(str(home / "x")[:-1], "~/")


def checksums_of_matlab(toolbox: Toolbox, keys: Iterable[str]) -> dict[str, str]:
    """A file outside the m-file's own folder is named with the folder that holds it."""
    found = {}
    for key in keys:
        label = key.partition("/")[0]
        name = shown(key) if label == "code" else f"{toolbox.roots[label].name}/{shown(key)}"
        found[name] = checksum(toolbox.read(key))
    return found


def file_of(port: Port) -> Path | None:
    """The file that defines `port`. Compiled code has none, nor has what was typed at a prompt."""
    port = inspect.unwrap(getattr(port, "func", port))  # "func" is that of a functools.partial
    try:
        file = Path(inspect.getfile(port if inspect.isroutine(port) else type(port)))
    except (TypeError, OSError):
        return None
    return file if file.is_file() else None


def checksums_of_python(file: Path | None) -> dict[str, str]:
    """The port's file, and the user's modules beside it that it imports, directly or not."""
    if file is None:
        return {}
    root = file.parent
    while (root / "__init__.py").is_file() and root != root.parent:
        root = root.parent
    is_library = root.name.endswith("-packages")  # which its version identifies
    found, pending = {}, [file]
    while pending:
        module = pending.pop()
        name = module.relative_to(root).as_posix()
        if name not in found:
            source = module.read_bytes()
            found[name] = checksum(source)
            pending += [] if is_library else _imported_files(source, module, root)
    return dict(sorted(found.items()))


def _imported_files(source: bytes, module: Path, root: Path) -> Iterator[Path]:
    for level, parts in _imports(source):
        place = module.parents[level - 1] if 0 < level <= len(module.parents) else root
        if not place.is_relative_to(root) or (not level and parts[0] == "pyport"):
            continue
        for part in parts:
            place = place / part
            candidates = place.with_name(f"{part}.py"), place / "__init__.py"
            yield from filter(Path.is_file, candidates)


@lru_cache(maxsize=512)
def _imports(source: bytes) -> list[tuple[int, list[str]]]:
    """For ``from ..a import b``, that is the number of dots, 2, and the parts ["a", "b"]."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return []
    found = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            found += [(0, alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            home = node.module.split(".") if node.module else []
            found += [(node.level, [*home, alias.name]) for alias in node.names]
    return found


def settings(reference: str, command: str | None, tolerance: Tolerance) -> Facts:
    facts = [("Reference", reference), ("Command", command or "none: it was called from Python")]
    for name, limits in tolerance.in_numbers().items():
        parts = [f"{limits['atol']:g}"] if "atol" in limits else []
        if "atol_of_peak" in limits:
            parts.append(f"{limits['atol_of_peak']:g} of each array's largest magnitude")
        atol = " plus ".join(parts)
        facts.append((f"Tolerance, {name}", f"rtol {limits['rtol']:g}, atol {atol}"))
    shapes = "strict" if tolerance.strict_shapes else "vectors match either way"
    return Facts("", [*facts, ("Shapes", shapes)])


def provenance(environment: dict[str, Any], checksums: dict[str, str]) -> list[Block]:
    origin = {name: environment[name] for name in ("date", "platform")}
    versions = origin | environment["versions"] | {"pyport": str(software_in(environment))}
    return [
        Facts("Versions", list(versions.items())),
        Facts("Checksums of the files, as sha256sum gave them on that date", [*checksums.items()]),
    ]
