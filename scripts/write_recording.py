"""Remake the shipped recording from the listings at PYPORT_ORIGINAL: ``make recording``."""

from pyport.paper.original import find_original
from pyport.paper.verification.cases import case_table
from pyport.paper.verification.references import SHIPPED_RECORDING, live_reference, thinned
from pyport.verify import OctaveSession
from pyport.verify.building_blocks import record


def record_original(code, cases, session, path):
    if code.kind != "original":
        raise ValueError(
            f"Only the published listings are recorded, and this is {code.description}"
        )
    outcomes = live_reference(code, cases, session).outcomes
    about = {"sources": code.fingerprints, "program": session.program, "command": "make recording"}
    record(path, [case.call for case in cases], list(map(thinned, outcomes)), **about)


if __name__ == "__main__":
    original = find_original()
    if original is None:
        raise SystemExit("Set PYPORT_ORIGINAL to the paper's listings.")
    with OctaveSession() as session:
        record_original(original, case_table(), session, SHIPPED_RECORDING)
    print(f"Wrote {SHIPPED_RECORDING}")
