"""The m-files that every Octave of ours has on its path, behind the user's own.

They are the files of helpers/ and file_tools/, and those of stand_ins.toml, such as for plotting.
Nobody looks at a plot during a comparison, and Octave often cannot draw one, so such a stand-in
does nothing. What it returns is a `pyport_graphic`, an object that any indexing or arithmetic turns
into another such object. So code can go on working with its handles and axis limits, but no number
that depends on a plot can reach an output unnoticed.
"""

from functools import cache
from pathlib import Path

from pyport._data import m_files_in, table_of

_TABLE = table_of("verify/octave/stand_ins.toml")


@cache
def session_tools() -> dict[str, str]:
    """The text of each m-file, by its place in the folder that holds them."""
    files = m_files_in("verify/octave/helpers") | m_files_in("verify/octave/file_tools")
    for group in _TABLE["group"].values():
        for name in group["names"]:
            files |= _placed(name, group["code"], group.get("classes", []))
    for name, entry in _TABLE["logging"]["functions"].items():
        uses = ", ".join(f"'{use}'" for use in entry["uses"])
        code = _TABLE["logging"]["code"].replace("USES", uses)
        files |= _placed(name, code, entry.get("classes", []))
    return files


def _placed(name: str, code: str, classes: list[str]) -> dict[str, str]:
    places = [f"@{kind}/{name}.m" for kind in classes] or [f"{name}.m"]
    return dict.fromkeys(places, code.replace("NAME", name))


@cache
def names_of_tools() -> frozenset[str]:
    return frozenset(Path(file).stem for file in session_tools())


def is_plotting(name: str) -> bool:
    return name in _TABLE["group"]["plotting"]["names"]
