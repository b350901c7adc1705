"""`pvtkit export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from pvtkit.cli import inputs, options, outputs, printing
from pvtkit.errors import InputError
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions


@options.with_reading
def command(
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A .pvtk, .e300, .gem or .toml file to write."
        ),
    ],
    file: options.OptionalFile = None,
    model: options.Model = "pr",
    composition: options.Composition = None,
    components: options.Components = None,
    kij: options.Kij = None,
    normalize: options.Normalize = True,
    volume_shift: options.VolumeShift = None,
    pseudo_critical: Annotated[
        str | None, typer.Option(metavar="NAME", help="The method, for a Z correlation.")
    ] = None,
    sour_correction: options.SourCorrection = None,
    parameter: options.Parameters = None,
    T: Annotated[
        str | None,
        typer.Option("-T", metavar="VALUE", help="The reservoir's temperature, for a deck."),
    ] = None,
    units: Annotated[
        Literal["metric", "field"], typer.Option(help="The units of a deck.")
    ] = "metric",
    title: Annotated[str, typer.Option(metavar="TEXT", help="A title for a deck.")] = "",
    overwrite: options.Overwrite = False,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> None:
    """Write a fluid with its model, for another program.

    The suffix names the format: .pvtk for the C and Fortran library, .e300 for Eclipse 300, .gem
    for CMG's GEM, and .toml for pvtkit itself. FILE is a table of a composition, or a deck, which
    brings its own model.

    \b
    Example:
      pvtkit export -c "C1=90,C2=7,N2=3" -m gerg-2008 -o gas.pvtk
      pvtkit export -c "C1=60,nC4=25,nC10=15" -m srk -T "90 degC" -o oil.e300
      pvtkit export oil.e300 -o oil.pvtk
    """
    from pvtkit.io import eos_files
    from pvtkit.models.binding import eos

    if eos_files.check_suffix(output) == ".pvtk" and T is not None:
        raise InputError("A .pvtk file holds no temperature; leave out -T.")
    outputs.check(
        files=[file, components, kij], models=[model], others=[output], overwrite=overwrite
    )
    fluid = inputs.fluid(
        file, composition, components=components, kij=kij, normalize=normalize, reading=reading
    )
    bound = eos(
        model,
        fluid,
        volume_shift=volume_shift,
        pseudo_critical=pseudo_critical,
        sour_correction=sour_correction,
        parameters=inputs.parameters(parameter),
    )
    temperature = None if T is None else inputs.value(T, "temperature", "-T")
    eos_files.write_eos(bound, output, units=units, T=temperature, title=title)
    printing.notice(f"Wrote {bound.name} for {', '.join(fluid.names)} to {output}.")
