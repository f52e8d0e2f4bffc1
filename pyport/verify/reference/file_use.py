"""What follows from the files that the reference used: for its report, and for its recording."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from pyport.verify.mcode.statements import header_of
from pyport.verify.mcode.toolbox import Toolbox, shown
from pyport.verify.octave.copying import LIMIT_VARIABLE
from pyport.verify.octave.scratch import Effects, Workplace
from pyport.verify.octave.supplying import Needs, needs_of
from pyport.verify.remarks import Caution, Note


def notes(workplace: Workplace, effects: Effects, toolbox: Toolbox) -> Iterator[Note]:
    """Say that the run was in a copy, and what it changed there."""
    if workplace.copy is None:
        return
    if not toolbox.script_tools:  # that a script runs in a copy goes without saying
        yield Note("ran-in-copy")
        yield from workplace.copy.notes
    yield from on_changes_in_copy(effects, toolbox)


def on_changes_in_copy(effects: Effects, toolbox: Toolbox) -> Iterator[Note]:
    if effects.in_copy:
        yield Note("changed-only-in-copy", names_of(effects.in_copy, toolbox))


def cautions(
    workplace: Workplace, effects: Effects, toolbox: Toolbox, sources: Mapping[str, bytes]
) -> Iterator[Caution]:
    """The cautions about changed files, and about a copy that was made in part or not at all."""
    if effects.files.changed:
        yield Caution("changed-files", names_of(effects.files.changed, toolbox))
    if unwatched := [name for name in workplace.unwatched if name in map(shown, sources)]:
        yield Caution("backslash-not-watched", unwatched, variable=LIMIT_VARIABLE)
    if effects.lacking:
        yield Caution("copy-lacked-files", names_of(effects.lacking, toolbox))
    if effects.kept:
        yield Caution("backup-kept", effects.kept)


def read_by(name: str, effects: Effects, toolbox: Toolbox) -> dict[str, str]:
    """The fingerprint of each file that the function `name` read, by its key."""
    files = {file for file in effects.files.read if not file.is_dir()}
    if wider := _with_searched_folders(toolbox, effects):
        files |= {wider.path(key).resolve() for key in wider.sources([name])}
    found = toolbox.fingerprints_now(map(toolbox.key_of, sorted(files)))
    # What such a file held when it was read is gone, so no later state of it is fresh.
    changed = effects.files.read & effects.files.changed
    return found | {toolbox.key_of(file): "changed by the run" for file in changed}


def _with_searched_folders(toolbox: Toolbox, effects: Effects) -> Toolbox | None:
    """In a folder that a run entered or added to the path, it may have called what it names."""
    further = {f"added{k}": x for k, x in enumerate(sorted(effects.files.searched)) if x.is_dir()}
    if not further:
        return None
    return replace(toolbox, roots={**toolbox.roots, **further}, _contents={}, _named={})


def calls_beyond_the_path(
    name: str, effects: Effects, toolbox: Toolbox, had: Needs
) -> Iterator[Caution]:
    """A caution if the code in such a folder needed one of our m-files, and did not get it."""
    if wider := _with_searched_folders(toolbox, effects):
        sources = wider.sources([name])
        idle = idle_files(sources, effects)
        needs = needs_of({key: data for key, data in sources.items() if key not in idle})
        if unserved := sorted(needs.answered - had.answered):
            yield Caution("not-supplied", unserved)


def idle_files(sources: Mapping[str, bytes], effects: Effects) -> list[str]:
    """The keys of the function files that are known not to have run."""
    if not effects.files.functions:
        return []
    # The profiler's names are like "smooth>helper" and "geo.flip". A class's are less regular.
    ran = {word for name in effects.files.functions for word in re.findall(r"\w+", name)}
    plain = (key for key in sources if key.endswith(".m") and "/@" not in key)
    return [key for key in plain if header_of(sources[key]) and Path(key).stem not in ran]


def names_of(files: Iterable[Path], toolbox: Toolbox) -> list[str]:
    return sorted(shown(toolbox.key_of(file)) for file in files)
