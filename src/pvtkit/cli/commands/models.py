"""`pvtkit models`."""

import math
import re
import sys
from collections import Counter
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

from pvtkit.cli import options, outputs, printing, screen
from pvtkit.errors import InputError, did_you_mean
from pvtkit.io.tables.screen_text import PROSE, widest, wrapped

if TYPE_CHECKING:
    from pvtkit.testing.catalogue import ModelInfo

_NAMED = {"eos": "equations of state", "z": "correlations for gas Z"}
# What people search for, where the name of a kind does not say it.
_OTHER_WORDS = {
    "eos": "equations of state, Z-factor",
    "z": "gas Z-factor",
    "co2_mmp": "minimum miscibility pressure",
    "nitrogen_mmp": "minimum miscibility pressure",
}
_WORD = re.compile(r"[^\W_]+")


def command(
    search: Annotated[
        str | None,
        typer.Argument(
            metavar="TEXT", help="Words to find in a name, kind, author or description."
        ),
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="One kind, such as eos, z or bubble_point.",
            autocompletion=options.completing(),
        ),
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Describe every model in full.")
    ] = False,
    output: options.Output = None,
    format: options.Format = None,
) -> None:
    """List the models, or search them.

    Alone, it names the models that -m takes and counts the others. TEXT, --kind or --all gives
    each one's reference, range and package; files and the other formats always hold them.

    A model is "checked" if it declares values from an outside source and, run now, gives them.

    \b
    Example:
      pvtkit models
      pvtkit models --kind eos
      pvtkit models standing
      pvtkit models "oil viscosity"
      pvtkit models --format csv
    """
    from pvtkit.testing.catalogue import list_models

    outputs.check(output, format)
    known = list_models(kind)
    models = _found(known, search) if search else known
    if output is None and format in (None, "table"):
        width = screen.width(sys.stdout)
        if search or kind or everything:
            _print_in_full(models, width or 200)
        else:
            _print_kinds(models, width or 100)
        return
    import pandas as pd

    rows = [
        {
            **{
                key: getattr(info, key) for key in ("name", "kind", "range", "reference", "package")
            },
            "checked": info.checked,
            "validation": info.spec.validation,
            "description": info.spec.description,
            "checked_against": info.checked_against,
        }
        for info in models
    ]
    printing.emit(pd.DataFrame(rows), output, format)


def _found(known: "list[ModelInfo]", search: str) -> "list[ModelInfo]":
    """Return the models whose name or kind contains the text; failing that, go by its words."""
    text = search.lower()
    if models := [info for info in known if text in info.name.lower() or text in info.kind]:
        return models
    for describe in (_title, _whole_entry):
        if models := [info for info in known if _has_words(describe(info), search)]:
            return models
    hint = did_you_mean(search, {word for info in known for word in (info.name, info.kind)})
    raise InputError(
        f"No model's name, kind or description contains {search!r}.{hint} For jobs such as "
        "hydrates or calorific value, see the commands in `pvtkit --help`."
    )


def _has_words(text: str, search: str) -> bool:
    """Tell whether each word starts one of the text. A letter or two must be a whole word."""
    own, words = _WORD.findall(text.lower()), _WORD.findall(search.lower())
    return bool(words) and all(
        word in own or (len(word) > 2 and any(each.startswith(word) for each in own))
        for word in words
    )


def _title(info: "ModelInfo") -> str:
    return f"{info.name} {info.kind} {_OTHER_WORDS.get(info.kind, '')}"


def _whole_entry(info: "ModelInfo") -> str:
    return f"{_title(info)} {info.reference} {info.package} {info.spec.description}"


def _print_kinds(models: "list[ModelInfo]", width: int) -> None:
    """Name the equations of state and the Z correlations, and count the other kinds."""
    counts = Counter(info.kind for info in models)
    for kind, title in _NAMED.items():
        names = [info.name for info in models if info.kind == kind]
        typer.secho(f"{kind} ({counts.pop(kind, 0)}): {title}", bold=True)
        typer.echo(screen.folded(f"  {', '.join(names)}\n", width))
    typer.secho("Other kinds", bold=True)
    cells = [f"{kind} ({count})" for kind, count in counts.items()]
    room = widest(cells) + 2
    height = math.ceil(len(cells) / max(width // room, 1))
    for row in range(height):
        typer.echo("  " + "".join(cell.ljust(room) for cell in cells[row::height]).rstrip())
    printing.notice(
        f"\n{len(models)} models. For references and ranges: `pvtkit models TEXT`, "
        "`pvtkit models --kind KIND` or `pvtkit models --all`."
    )


def _print_in_full(models: "list[ModelInfo]", width: int) -> None:
    """Print two lines for each model: references and ranges are too long for columns."""
    for kind, group in groupby(models, key=lambda info: info.kind):
        members = list(group)
        typer.secho(f"{kind} ({len(members)})", bold=True)
        indent = max(len(info.name) for info in members) + 4
        for info in members:
            facts = [info.package, "checked" if info.checked else "unchecked"]
            if getattr(info.spec, "default", False):
                facts.append("default")
            for lead, text in (
                (f"  {info.name}", f"{info.reference} [{', '.join(facts)}]"),
                ("", f"range: {info.range}"),
            ):
                lines = wrapped(text, max(width - indent, 10), PROSE)
                typer.echo(lead.ljust(indent) + f"\n{' ' * indent}".join(lines))
        typer.echo()
