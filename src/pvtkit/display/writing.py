"""A view as aligned text and as HTML."""

import html
import re
import textwrap
from collections.abc import Sequence

from pvtkit.display.view import GAP, Cells, View, cell
from pvtkit.units import unit_of

WIDTH = 80
_INDENT = _SPACE = "  "
_WIDEST_TEXT, _LONGEST_NOTE = 40, 600
_FACT_DIGITS = 6
_LEFT = 'style="text-align:left;padding:0.15em 0.6em"'
_TEXT = 'style="text-align:left;padding:0.15em 0.6em;white-space:nowrap"'
_RIGHT = 'style="text-align:right;padding:0.15em 0.6em"'
_NUMBER = 'style="text-align:right;padding:0.15em 0.6em;white-space:pre;font-family:monospace"'


def _cut(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + GAP


def _facts(view: View) -> list[tuple[str, str]]:
    """Return each fact's label, and its value with the unit."""
    facts = []
    for fact in view.facts:
        value = cell(fact.converted(view.units), _FACT_DIGITS)
        unit = "" if value == "-" else unit_of(fact.quantity, view.units)
        facts.append((cell(fact.label), f"{value} {unit}".strip()))
    return facts


def _wrapped(text: str, first: str, rest: str) -> list[str]:
    text = _cut(cell(text), _LONGEST_NOTE)
    lines = textwrap.wrap(
        text, WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
    )
    return lines or [first]


def _header_lines(header: str, width: int) -> list[str]:
    """Break a header between words to suit its column. A unit is never broken."""
    words = re.findall(r"\[[^\]]*\]|[^\s_]+_?", _cut(header, _WIDEST_TEXT))
    width, lines = max([width, *map(len, words)]), [""]
    for word in words:
        joined = lines[-1] + word if lines[-1].endswith("_") else f"{lines[-1]} {word}".strip()
        if len(joined) <= width:
            lines[-1] = joined
        else:
            lines.append(word)
    return lines


def _table_lines(table: Sequence[Cells]) -> list[str]:
    """Lay out the columns that fit, and name the others."""
    shown, used = [], 0
    whole = sum(len(_SPACE) + max(map(len, [column.header, *column.cells])) for column in table)
    for column in table:
        cells = [_cut(text, _WIDEST_TEXT) for text in column.cells]
        room = WIDTH if whole <= WIDTH else max(map(len, cells), default=0)
        header = _header_lines(column.header, room)
        width = max(map(len, header + cells))
        used += len(_SPACE) + width
        if used > WIDTH:
            break
        shown.append((header, cells, f"{'<' if column.is_text else '>'}{width}"))
    depth = max(len(header) for header, _, _ in shown)
    columns = [
        [format(text, layout) for text in [""] * (depth - len(header)) + header + cells]
        for header, cells, layout in shown
    ]
    lines = [_INDENT + _SPACE.join(row) for row in zip(*columns, strict=True)]
    if others := [column.header for column in table[len(shown) :]]:
        lines += _wrapped(f"Not shown: {', '.join(others)}", _INDENT, _INDENT)
    return lines


def as_text(title: str, view: View) -> str:
    """Write a view in lines of at most `WIDTH` characters."""
    lines, facts = _wrapped(title, "", _INDENT), _facts(view)
    width = min(max((len(label) for label, _ in facts), default=0), _WIDEST_TEXT)
    for label, value in facts:
        start = f"{_INDENT}{_cut(label, width):<{width}}{_SPACE}"
        lines += _wrapped(value, start, " " * len(start))
    for position, table in enumerate(view.tables):
        if facts or position:
            lines.append("")
        lines += _table_lines(table)
    for note in view.notes:
        lines += _wrapped(note, _INDENT, 2 * _INDENT)
    return "\n".join(line.rstrip() for line in lines)


def as_line(title: str, view: View) -> str:
    """Write a few single values on one line, which suits a list or a dict of them."""
    line = f"{title}({', '.join(f'{label}={value}' for label, value in _facts(view))})"
    return line if view.facts and len(line) <= WIDTH else as_text(title, view)


def _tag(name: str, style: str, text: str) -> str:
    # A notebook would read the text between two dollar signs as mathematics.
    escaped = html.escape(text).replace("$", "<span>$</span>")
    return f"<{name} {style}>{escaped}</{name}>"


def _table_html(table: Sequence[Cells]) -> str:
    head = "".join(_tag("th", _LEFT if c.is_text else _RIGHT, c.header) for c in table)
    columns = [[_tag("td", _TEXT if c.is_text else _NUMBER, t) for t in c.cells] for c in table]
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def as_html(title: str, view: View) -> str:
    """Write a view for a notebook, whose own style sheet gives the colours."""
    facts = "".join(
        f"<tr>{_tag('th', _LEFT, label)}{_tag('td', _LEFT, value)}</tr>"
        for label, value in _facts(view)
    )
    tables = [f"<table>{facts}</table>"] if facts else []
    tables += map(_table_html, view.tables)
    return "".join(
        [
            '<div class="pvtkit">',
            _tag("p", 'style="font-weight:bold;margin:0.4em 0"', title),
            '<div style="display:flex;flex-wrap:wrap;gap:0.5em 2em;align-items:flex-start">',
            *(f'<div style="overflow-x:auto">{table}</div>' for table in tables),
            "</div>",
            *(_tag("p", 'style="margin:0.4em 0"', note) for note in view.notes),
            "</div>",
        ]
    )
