"""`pvtkit gradient`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pvtkit.cli import injection_options, inputs, lab_options, options, outputs, printing
from pvtkit.cli.sweeps import MAX_STEPS
from pvtkit.errors import InputError
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions

if TYPE_CHECKING:
    from pvtkit.lab.gradient import Gradient


def _summary(column: "Gradient", units: str) -> str:
    if column.contact is None:
        return f"No gas-oil contact: these depths are all {'oil' if column.is_oil[0] else 'gas'}."
    kind = "Saturated" if column.contact_is_saturated else "Undersaturated"
    depth = printing.with_unit(column.contact, "length", units)
    P = printing.with_unit(column.contact_pressure, "pressure", units)
    return f"{kind} gas-oil contact at {depth} and {P}."


@options.with_reading
def command(
    file: options.OptionalFile = None,
    composition: options.Composition = None,
    P: Annotated[
        str | None,
        typer.Option("-P", metavar="VALUE", help="At --depth, with its unit; or 'saturated'."),
    ] = None,
    T: options.Temperature = None,
    depth: Annotated[
        str | None, typer.Option(metavar="VALUE", help="The sample's depth, such as '2000 m'.")
    ] = None,
    depths: Annotated[
        str | None, typer.Option(metavar="VALUES", help="The depths wanted: '1800..2200:50 m'.")
    ] = None,
    temperature_gradient: Annotated[
        str, typer.Option(metavar="VALUE", help="The rise with depth, such as '30 K/km'.")
    ] = "0 K/m",
    stage: lab_options.Stages = None,
    standard: lab_options.Standard = lab_options.STANDARD,
    compositions: lab_options.Compositions = False,
    deck: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write ZMFVD, RSVD and RVVD, in --units.")
    ] = None,
    keyword: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Write only this table; repeatable.")
    ] = None,
    title: lab_options.Title = "",
    model: options.Model = "pr",
    match: lab_options.Match = None,
    kind: lab_options.Kind = None,
    scheme: lab_options.Scheme = None,
    split: lab_options.Split = None,
    components: options.Components = None,
    kij: options.Kij = None,
    units: options.Units = "metric",
    output: options.Output = None,
    format: options.Format = None,
    overwrite: options.Overwrite = False,
    plot: options.Plot = None,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> None:
    """Find how a reservoir fluid varies with depth, and its gas-oil contact.

    The GOR is that of the separators given by --stage.

    \b
    Example:
      pvtkit gradient -c "C1=50,C3=10,nC10=40" -P "185 bar" -T "360 K" --depth "2000 m" --depths "1700..2200:50 m" --plot gradient.png --deck depth.inc
    """  # noqa: E501
    import pvtkit as pvt
    from pvtkit.blackoil.depth_keywords import KEYWORDS

    outputs.check(
        output, format, overwrite, [file, components, kij], [model], plot=plot, others=[deck]
    )
    if keyword and not deck:
        raise InputError("--keyword chooses among the tables of --deck; add that.")
    fluid = inputs.fluid(file, composition, components=components, kij=kij, reading=reading)
    temperature = injection_options.temperature(T, fluid)
    fluid, model = lab_options.prepared(
        fluid, model, temperature, scheme=scheme, split=split, match=match, kind=kind
    )
    column = pvt.compositional_gradient(
        fluid,
        P=None if P == "saturated" else inputs.value(P, "pressure", "-P"),
        T=temperature,
        depth=inputs.value(depth, "length", "--depth"),
        depths=inputs.values(depths, "length", "--depths", points=21, limit=MAX_STEPS),
        temperature_gradient=temperature_gradient,
        model=model,
        stages=[lab_options.conditions(text, "--stage") for text in stage or ()],
        standard=lab_options.conditions(standard, "--standard"),
    )
    printing.notice_shift(column)
    printing.notice(_summary(column, units))
    if deck:
        column.write_eclipse(deck, units=units, keywords=keyword or KEYWORDS, title=title)
    if plot:
        pvt.plots.save(pvt.plots.gradient_plot(column, units=units), plot)
    table = column.compositions(units=units) if compositions else column.table(units=units)
    printing.emit(table, output, format)
