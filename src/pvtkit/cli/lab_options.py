"""The flags that `blackoil`, `separator`, `lab`, `report` and `tune` share."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from pvtkit.cli import inputs, options
from pvtkit.errors import InputError
from pvtkit.io.tables.read_options import ReadOptions

if TYPE_CHECKING:
    from pvtkit.fluids.fluid import Fluid
    from pvtkit.lab.report import Report

Stages = Annotated[
    list[str] | None,
    typer.Option(
        "--stage",
        metavar="P,T",
        help="A separator, as '100 psig, 75 degF'; repeat it, from the well to the stock tank.",
    ),
]
Standard = Annotated[
    str, typer.Option("--standard", metavar="P,T", help="The conditions of surface volumes.")
]
Match = Annotated[
    str | None,
    typer.Option(
        "--match", metavar="PRESSURE", help="First tune kij to this measured saturation pressure."
    ),
]
Kind = Annotated[
    Literal["bubble", "dew"] | None,
    typer.Option("--kind", help="Whether the pressure of --match is a bubble or a dew point."),
]
Scheme = Annotated[
    str | None,
    typer.Option(
        "--scheme",
        metavar="NAME",
        help="Characterise the heavy end, and choose the equation, by whitson, pedersen or another "
        "of `pvtkit models --kind characterization`.",
        autocompletion=options.completing("characterization"),
    ),
]
Split = Annotated[
    int | None,
    typer.Option("--split", metavar="N", help="Split the plus fraction into N components."),
]
Compositions = Annotated[
    bool, typer.Option("--compositions", help="Give the phases' mole fractions instead.")
]
Deck = Annotated[
    Path | None,
    typer.Option(
        "--deck", metavar="FILE", help="Write Eclipse PVT keywords, in --units metric or field."
    ),
]
Title = Annotated[str, typer.Option("--title", metavar="TEXT", help="A comment to head the deck.")]
Salinity = Annotated[
    str, typer.Option("--salinity", metavar="VALUE", help="Of the deck's water, as '35000 ppm'.")
]

ReportStandard = Annotated[
    str | None,
    typer.Option(
        "--standard", metavar="P,T", help="The conditions of surface volumes, if not the report's."
    ),
]

STANDARD = "1 atm, 60 degF"
REPORT_HELP = "A folder of tables or a workbook; example:reports/synthetic-oil is shipped."


def conditions(text: str, flag: str, *, free: bool = False) -> tuple[float | None, float]:
    """Read 'P, T' in SI. If `free`, the pressure may be 'auto', which gives None."""
    parts = [part.strip() for part in text.split(",")]
    if len(parts) != 2:
        raise InputError(
            f"{flag} {text!r} must be a pressure and a temperature with one comma between them, "
            "such as '100 psig, 75 degF'."
        )
    P = None if free and parts[0].lower() == "auto" else inputs.value(parts[0], "pressure", flag)
    return P, inputs.value(parts[1], "temperature", flag)


def prepared(
    fluid: "Fluid",
    model: Any,
    T: float,
    *,
    scheme: str | None,
    split: int | None,
    match: str | None,
    kind: Any,
) -> tuple["Fluid", Any]:
    """Apply --scheme, --split and --match; return the fluid and its model."""
    import pvtkit as pvt
    from pvtkit.characterization.schemes import USUAL_SPLIT

    if scheme is not None:
        if model != "pr":
            raise InputError(
                "--scheme chooses its own equation of state; leave --model out, and give a "
                "composition, not a deck."
            )
        bound = pvt.apply_scheme(fluid, scheme, split=USUAL_SPLIT if split is None else split)
        fluid, model = bound.fluid, bound.name
    elif split is not None:
        fluid = pvt.split_plus_fraction(fluid, into=split)
    if match is not None:
        P = inputs.value(match, "pressure", "--match")
        fluid = pvt.match_saturation_pressure(fluid, P=P, T=T, model=model, kind=kind)
    elif kind is not None:
        raise InputError("--kind describes the pressure of --match; give that too.")
    return fluid, model


def report(name: str, standard: str | None, reading: ReadOptions) -> "Report":
    """Read a laboratory report."""
    from pvtkit.io.reports.reading import read_report

    base = None if standard is None else conditions(standard, "--standard")
    return read_report(inputs.source(name), standard=base, **vars(reading))


def report_files(names: Iterable[str]) -> list[str]:
    """List the files that some reports are made of."""
    paths = [Path(inputs.source(name)).expanduser() for name in names]
    return [str(file) for path in paths for file in (path, *path.glob("*"))]
