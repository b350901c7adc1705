"""`pvtkit flash`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from pvtkit.cli import inputs, options, outputs, printing
from pvtkit.equilibrium.results import TOTALS
from pvtkit.errors import InputError, check_choice
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions
from pvtkit.io.tables.writing import output_format

if TYPE_CHECKING:
    from collections.abc import Collection

    from pvtkit.io.tables.reading import Table


def _flag(name: str) -> str:
    return f"-{name}" if name in ("P", "T") else f"--{name.replace('_', '-')}"


def _specification(name: str, help: str) -> Any:
    return options.sweep_flag(_flag(name), help=help)


def _pair(given: "Collection[str]", table: "Table") -> tuple[str, ...]:
    """Return the two specifications: those given by flag, completed by a column of P or T."""
    from pvtkit.io.fluids.sample_reader import condition_column
    from pvtkit.kernels.equilibrium_data import PAIRS

    if set(given) <= {"P", "T"}:
        return "P", "T"
    fitting = [pair for pair in PAIRS if set(given) <= set(pair) <= {*given, "P", "T"}]
    if len(fitting) > 1:
        fitting = [pair for pair in fitting if condition_column(table, pair[0])]
    if len(fitting) != 1:
        pairs = "; ".join(" with ".join(map(_flag, pair)) for pair in PAIRS)
        raise InputError(
            f"Give exactly one of these pairs: {pairs}. A column of FILE can stand for -P or -T, "
            "and --keep COLUMN sets one aside."
        )
    return tuple(fitting[0])


@options.with_reading
def command(
    file: options.OptionalFile = None,
    model: options.Model = "pr",
    P: options.Pressures = None,
    T: options.Temperatures = None,
    enthalpy: Annotated[
        list[str] | None, _specification("enthalpy", "With P: as in '-75 kJ/mol'.")
    ] = None,
    entropy: Annotated[
        list[str] | None, _specification("entropy", "With P: as in '150 J/(mol K)'.")
    ] = None,
    molar_volume: Annotated[
        list[str] | None,
        _specification("molar_volume", "With T or --internal-energy: as in '0.4 L/mol'."),
    ] = None,
    internal_energy: Annotated[
        list[str] | None, _specification("internal_energy", "With --molar-volume.")
    ] = None,
    vapor_fraction: Annotated[
        list[str] | None, _specification("vapor_fraction", "With P or T: molar, from 0 to 1.")
    ] = None,
    max_phases: Annotated[
        int | None, typer.Option(metavar="N", help="2 to 4; by default 3 with water, else 2.")
    ] = None,
    property: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help=f"Add the whole's {', '.join(TOTALS)}."),
    ] = None,
    composition: options.Composition = None,
    components: options.Components = None,
    kij: options.Kij = None,
    backend: options.Backend = "auto",
    volume_shift: options.VolumeShift = None,
    parameter: options.Parameters = None,
    units: options.Units = "metric",
    output: options.Output = None,
    format: options.Format = None,
    overwrite: options.Overwrite = False,
    scheduler: options.Scheduler = None,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> None:
    """Split a fluid, or each row of a table, into liquid (x) and vapour (y).

    Fractions are molar. With several liquids x is all of them, and each has its own columns too.
    Enthalpy counts from the elements at 298.15 K, and entropy is absolute, as --property gives
    them. On screen, compositions are shown for a single state only; files and the other formats
    always hold them. Long tables and bad rows are handled as by `pvtkit z`.

    \b
    Example:
      pvtkit flash -c "C1=50,nC4=42,nC10=8" -P "500 psia" -T "280 degF" --units field
      pvtkit flash -c "C1=70,C3=20,nC7=10" -P "10..150:20 bara" -T "20 degC" -o flash.csv
      pvtkit flash -c "C1=85,C3=15" -P "150 bara" -T "0 degC" --property enthalpy
      pvtkit flash -c "C1=85,C3=15" -P "40 bara" --enthalpy "-85.11 kJ/mol"
    """
    import pandas as pd

    from pvtkit.cli import streaming
    from pvtkit.cli.flash_job import FlashColumns
    from pvtkit.cli.rows import Given, open_rows
    from pvtkit.cli.wet_fluids import suggest_water_model
    from pvtkit.equilibrium.flash import SPECIFICATIONS
    from pvtkit.models.binding import eos

    chosen_format = output_format(output, format)
    outputs.check(output, format, overwrite, [file, components, kij], [model])
    totals = [name.strip().lower() for text in property or () for name in text.split(",")]
    for name in totals:
        check_choice("--property", name, TOTALS)
    rows = open_rows(file, composition, inputs.fluid_keywords(components, kij, True), reading)
    others = {
        "enthalpy": enthalpy,
        "entropy": entropy,
        "internal_energy": internal_energy,
        "molar_volume": molar_volume,
        "vapor_fraction": vapor_fraction,
    }
    given = rows.conditions(P, T) | {
        name: Given.parse(texts, SPECIFICATIONS[name], _flag(name))
        for name, texts in others.items()
        if texts
    }
    parameters = inputs.parameters(parameter)
    bound = eos(
        model, rows.fluid, backend=backend, volume_shift=volume_shift, parameters=parameters
    )
    suggest_water_model(bound)
    is_for_screen = not output and chosen_format == "table"
    columns = FlashColumns(bound, max_phases, totals, units, is_for_screen)
    job = streaming.Job("Flash", columns, given, units, _pair(given, rows.first), echo=False)
    kept: list[Any] = []
    printing.notice_shift(bound)
    counted = streaming.run(job, rows, output, chosen_format, scheduler, kept.append)
    if is_for_screen and counted.rows == 1:
        print()
        printing.emit(pd.DataFrame(kept[0]))
    counted.report_bad_rows()
