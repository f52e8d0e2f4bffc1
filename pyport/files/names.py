"""What the name of a variable or a column says about its part in a signal."""

import re

_AXIS_WORDS = frozenset(
    {"time", "times", "timestamp", "datetime", "date", "elapsed", "seconds", "zeit", "temps"}
    | {"tiempo", "coordinate", "freq", "freqs", "frequency", "frequencies", "omega", "wavenumber"}
    | {"tout"}  # Simulink's
)
# A letter says little, so it counts only alone or with a unit: "t_ms", but not "t_room".
_AXIS_LETTER = re.compile(r"[twωτ]( [mµμunp]?s(ec)?| rad s)?")
_COUNTERS = frozenset({"", "index", "idx", "n", "no", "nr", "row", "sample", "id", "unnamed 0"})
_PARTS = {"re": "real", "real": "real", "im": "imag", "imag": "imag", "imaginary": "imag"}
_SAMPLING = "(sampl(e|ing)|scan|acquisition)"
_ROLES = {
    "step": rf"({_SAMPLING}|time|[xt]|wf|horizontal)(interval|inc(r|rement)?|step|period)"
    r"|increment|d[tx]|delta[tx]",
    "rate": rf"{_SAMPLING}(rate|freq(uency)?)|samplespersec(ond)?|fs|srate",
    "start": r"[xt](start|org|origin|zero)|t0|starttime",
    "maybe step": r"interval|step|period|delta|ts|sampl(e|ing)time",
    "maybe rate": r"rate|sr|fsamp(le)?|sfreq",
    "maybe start": r"start|x0",
}
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W_]+", spaced.casefold())


def _own_words(name: str) -> list[str]:
    """The words of a name without its unit, and without the structs that hold it."""
    bare = _BRACKETS.sub(" ", name).strip().rstrip(".")
    return _words(bare.rpartition(".")[2])


def names_axis(name: str) -> bool:
    """Whether this is what people call a time or frequency axis."""
    words = _own_words(name)
    if re.match(r"[TW]\b", name.rpartition(".")[2]):
        return False  # as often a temperature or a power
    if not words or len(words) > 3 or {"signal", "series", "data", "response"} & set(words):
        return False
    return words[0] in _AXIS_WORDS or bool(_AXIS_LETTER.fullmatch(" ".join(words)))


def names_abscissa(name: str) -> bool:
    """Whether the name is x, which is an axis beside y but a signal beside t."""
    return _own_words(name) in (["x"], ["x", "axis"], ["x", "value"])


def names_date(name: str) -> bool:
    """Whether the name promises dates, so that plain numbers under it have lost their unit."""
    return _own_words(name)[:1] in (["date"], ["datetime"], ["datum"])


def names_counter(name: str) -> bool:
    """Whether this is what people call a column of row numbers."""
    return " ".join(_own_words(name)) in _COUNTERS


def setting_role(name: str) -> str:
    """Whether a lone number is a "step", "rate" or "start", or maybe one, as in "maybe step"."""
    letters = "".join(_own_words(name[:200]))
    unit = "([mµμun]?s|sec|[km]?hz)?"
    return next((x for x, form in _ROLES.items() if re.fullmatch(f"({form}){unit}", letters)), "")


def complex_part(name: str) -> tuple[str, tuple[str, ...]] | None:
    """("real" or "imag", the rest of the name), if the name is that of half a complex number."""
    words = _words(name)
    for index, word in enumerate(words):
        if word in _PARTS:
            return _PARTS[word], (*words[:index], *words[index + 1 :])
    return None
