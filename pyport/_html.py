"""Self-contained HTML pages. Each function escapes its text, but `page` joins HTML as it is."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from html import escape

from pyport._data import text_of

_SIGNS = {"missed": "✗", "partly": "~"}  # so that a mark does not rest on its colour alone
_LINES_AROUND = 7
_LONGEST_UNFOLDED = 80  # lines of source, which is about two screens


def element(tag: str, text: object, style: str | None = None, anchor: str = "") -> str:
    """`text` inside `tag`. `style` is its class, and `anchor` the id by which links reach it."""
    opening = tag
    if style:
        opening += f' class="{escape(style)}"'
    if anchor:
        opening += f' id="{escape(anchor)}"'
    return f"<{opening}>{escape(str(text))}</{tag}>"


def listing(title: str, source: str, marks: Mapping[int, str]) -> str:
    """Numbered lines that fold away. `marks` has "run", "partly" or "missed", by line number."""
    body = ""
    for number, line in enumerate(source.rstrip("\n").split("\n"), start=1):
        mark = marks.get(number, "")
        body += element("span", f"{number:>4} {_SIGNS.get(mark, ' ')} {line}", mark)
    missed = list(marks.values()).count("missed")
    summary = element("summary", f"{title}: {missed} of {len(marks)} lines never run (✗)")
    # Where all lines ran, or none did, the summary says all that there is to see.
    is_unfolded = 0 < missed < len(marks) and source.count("\n") < _LONGEST_UNFOLDED
    opening = "<details open>" if is_unfolded else "<details>"
    return f'{opening}{summary}<pre class="code">{body}</pre></details>'


def side_by_side(sides: Iterable[tuple[str, str, int, str]]) -> str:
    """Each side is a file's name and text, the number of a line to mark, and a note to go below."""
    parts = ""
    for name, text, marked, note in sides:
        body = ""
        for number, line in enumerate(text.splitlines(), start=1):
            if number == marked:
                body += element("span", f"{number:>4} ▶ {line}", "missed")
                body += element("span", f"       {note}", "partly value") if note else ""
            elif abs(number - marked) <= _LINES_AROUND:
                body += element("span", f"{number:>4}   {line}")
        parts += f'<div><p>{element("b", name)}</p><pre class="code">{body}</pre></div>'
    return f'<div class="sides">{parts}</div>'


def diff(text: str) -> str:
    lines = (element("span", x, {"-": "missed", "+": "run"}.get(x[0])) for x in text.splitlines())
    return f'<p><b>The tested fix</b></p><pre class="code">{"".join(lines)}</pre>'


def chart(title: str, places: Sequence[float], curves: Mapping[str, Sequence[float]]) -> str:
    """A small plot as SVG, which needs no plotting package. The second curve is dashed."""
    finite = [y for values in curves.values() for y in values if math.isfinite(y)] or [0]
    low, high = min(finite), max(finite)
    parts = '<rect x="80" y="8" width="710" height="150" fill="none" stroke="#999"/>'
    for x, y, value in ((74, 18, high), (74, 158, low), (86, 174, 0), (790, 174, places[-1])):
        parts += f'<text x="{x}" y="{y}" text-anchor="end">{value:.4g}</text>'
    for count, (name, values) in enumerate(curves.items()):
        pairs = ((x, y) for x, y in zip(places, values, strict=True) if math.isfinite(y))
        shares = ((x / places[-1], (y - low) / (high - low or 1)) for x, y in pairs)
        points = " ".join(f"{80 + 710 * x:.1f},{153 - 140 * y:.1f}" for x, y in shares)
        colour, dashes, key = (("#1f5fa8", "none", "—"), ("#c2410c", "5 3", "- -"))[count]
        style = f'fill="none" stroke="{colour}" stroke-dasharray="{dashes}"'
        parts += f'<polyline points="{points}" {style}/>'
        parts += (
            f'<text x="{340 + 130 * count}" y="174" fill="{colour}">{key} {escape(name)}</text>'
        )
    return f'<p>{element("b", title)}</p><svg viewBox="0 0 800 180" role="img">{parts}</svg>'


def facts(pairs: Mapping[str, object] | Iterable[tuple[str, object]]) -> str:
    """A list of names, each with its value beside it."""
    entries = pairs.items() if isinstance(pairs, Mapping) else pairs
    items = (element("dt", name) + element("dd", value) for name, value in entries)
    return f"<dl>{''.join(items)}</dl>"


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    styles: Mapping[str, str] | None = None,
    anchors: Collection[str] = (),
) -> str:
    """A table that turns into a list on a phone.

    `styles` maps the text of a cell to its class. A cell of the first column whose text is among
    `anchors` becomes a link to the element with that anchor.
    """

    def cell(label: str, text: object) -> str:
        content = element("span", text, (styles or {}).get(str(text)))
        if label == header[0] and text in anchors:
            content = f'<a href="#{escape(str(text))}">{content}</a>'
        return f'<td data-label="{escape(label)}">{content}</td>'

    body = "".join(f"<tr>{''.join(map(cell, header, row))}</tr>\n" for row in rows)
    head = "".join(element("th", label) for label in header)
    return f"<table><thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody></table>"


def page(title: str, parts: Iterable[str]) -> str:
    """A whole page from `parts`, which are HTML. Its policy forbids any request."""
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    head = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<link rel="icon" href="data:,">{element("title", title)}',
        f"<style>{text_of('_html.css')}</style></head>",
    ]
    return "\n".join([*head, f"<body>{element('h1', title)}", *parts, "</body></html>\n"])
