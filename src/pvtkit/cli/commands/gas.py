"""`pvtkit gas`."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from pvtkit._types import UnitSystem
from pvtkit.cli import gas_limits, inputs, options, outputs, printing
from pvtkit.cli.exit_status import EXIT_FAILED_CHECK
from pvtkit.cli.gas_limits import AT_LINE_CONDITIONS, BY_ISO_6976, PROPERTIES, Limit
from pvtkit.errors import InputError, warn
from pvtkit.fluids.table import name_key
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions
from pvtkit.io.tables.writing import output_format
from pvtkit.units import STANDARD_TEMPERATURE

if TYPE_CHECKING:
    from pvtkit.fluids.fluid import Fluid
    from pvtkit.host.specs import ModelSpec
    from pvtkit.io.tables.reading import Table

_DEW_POINTS = {"hydrocarbon_dew_point", "water_dew_point"}
# A row costs from 20 µs to about 1 ms.
_PART_ROWS = 10_000


def _text(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def _chosen(asked: list[str], at_line: set[str], limits: list[Limit], has_water: bool) -> list[str]:
    """Return the properties to calculate, in the order of the output."""
    names = set(asked) or {"gross_calorific_value", "wobbe_index", *at_line}
    if "all" in names:
        names |= PROPERTIES.keys() - (set() if has_water else {"water_dew_point"})
        if "water_dew_point" not in names:
            printing.notice("note: there is no water dew point without an H2O column or --water.")
    names |= {limit.name for limit in limits}
    if "water_dew_point" in names and not has_water:
        raise InputError(
            "A water dew point needs the water: an H2O column, --water '7 lb/MMscf' for every "
            "row, or --water COLUMN."
        )
    return [name for name in PROPERTIES if name in names]


def _needs(names: list[str], limits: list[Limit], has_dew_pressure: bool) -> tuple[str, ...]:
    """Return which of P and T each row must have."""
    named = {*names, *(limit.name for limit in limits)}
    at_line_pressure = {"P", "hydrate_temperature", *(() if has_dew_pressure else _DEW_POINTS)}
    users = {"P": {*AT_LINE_CONDITIONS, *at_line_pressure}, "T": {*AT_LINE_CONDITIONS, "T"}}
    return tuple(condition for condition in "PT" if named & users[condition])


def _reference(combustion: str, metering: str, pressure: str) -> dict[str, float]:
    """Return the reference conditions of ISO 6976, in SI."""
    from pvtkit.gas.quality import reference_temperature

    reference = {
        name: float(reference_temperature(inputs.value(text, "temperature", f"--{name}"), name))
        for name, text in (("combustion", combustion), ("metering", metering))
    }
    return reference | {"P": inputs.value(pressure, "pressure", "--reference-pressure")}


def _check_use(names: list[str], flags: dict[str, tuple[object, set[str]]]) -> None:
    """Refuse a flag that none of the chosen properties would read."""
    for flag, (value, readers) in flags.items():
        if value and not readers & set(names):
            raise InputError(f"{flag} has no use without --property {min(readers)}.")


def _check_standard_feet(limits: list[Limit], metering: float) -> None:
    for limit in limits:
        if "scf" in limit.text.lower() and metering != STANDARD_TEMPERATURE:
            raise InputError(
                f"--limit {limit.text!r}: a standard cubic foot is at 60 degF. Give --units field, "
                "or --metering '60 degF' and --combustion '60 degF'."
            )


def _water_column(table: "Table", name: str) -> int:
    """Return the position of the column that --water names, which was kept from the analysis."""
    for position, column in enumerate(table.columns):
        if name == column.label or name_key(name) == name_key(column.header.name):
            if column.header.unit:
                return position
            raise InputError(
                f"{column.title} has no unit. Give --unit '{name}=UNIT', where UNIT is, say, "
                "lb/MMscf, mg/Sm3 or ppm."
            )
    raise InputError(f"--water {name!r} is neither a value, such as '7 lb/MMscf', nor a column.")


def _line_model(spec: "ModelSpec", fluid: "Fluid") -> dict[str, Any]:
    """Bind the model for Z and density, to those components that it has."""
    from pvtkit.gas.analysis import Reassigned
    from pvtkit.models.binding import eos

    known = tuple(getattr(spec, "components", ()))
    reassigned = Reassigned(spec.name, known, fluid) if known else None
    return {"model": eos(spec, reassigned.fluid if reassigned else fluid), "reassigned": reassigned}


@options.with_reading
def command(
    file: options.OptionalFile = None,
    property: Annotated[
        list[str] | None, _text("NAME", f"Any of {', '.join(PROPERTIES)}; or all.")
    ] = None,
    limit: Annotated[
        list[str] | None,
        _text("RULE", "On a property, P, T or a component: NAME=LOW..HIGH, NAME<HIGH or NAME>LOW."),
    ] = None,
    P: options.Pressures = None,
    T: options.Temperatures = None,
    composition: options.Composition = None,
    model: options.Model = "gerg-2008",
    dew_model: Annotated[
        str, _text("NAME", "The model for the hydrocarbon dew point and the phases.")
    ] = "pr",
    dew_pressure: Annotated[
        str | None, _text("VALUE", "Give both dew points at this pressure, not at each row's.")
    ] = None,
    combustion: Annotated[
        str | None, _text("VALUE", "ISO 6976's combustion temperature: 15 degC, or 60 degF.")
    ] = None,
    metering: Annotated[
        str | None, _text("VALUE", "ISO 6976's metering temperature: 15 degC, or 60 degF.")
    ] = None,
    reference_pressure: Annotated[
        str, _text("VALUE", "The pressure of the metered volume, such as '14.73 psia'.")
    ] = "101.325 kPa",
    water: Annotated[
        str | None, _text("VALUE|COLUMN", "The water content, such as '7 lb/MMscf', or its column.")
    ] = None,
    over: Annotated[
        Literal["water", "liquid", "hydrate"],
        typer.Option(help="What the water dew point is over; water is ice below 0 degC."),
    ] = "water",
    inhibitor: Annotated[
        list[str] | None,
        _text("NAME=VALUE", "A hydrate inhibitor's mass fraction in the water, as in MEG=0.3."),
    ] = None,
    components: options.Components = None,
    kij: options.Kij = None,
    phase_check: options.PhaseCheck = True,
    units: Annotated[
        UnitSystem | None,
        typer.Option(help="By default metric, with P and T as given. field refers to 60 degF."),
    ] = None,
    output: options.Output = None,
    format: options.Format = None,
    overwrite: options.Overwrite = False,
    scheduler: options.Scheduler = None,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> None:
    """Add Z, calorific value, Wobbe index, dew points and more to a metering history.

    By default the gross calorific value and Wobbe index by ISO 6976 and, where there are P and T,
    Z and density by --model. With --limit, the column 'outside limits' names what each row breaks,
    and the exit status is 1 if any does. Long tables and bad rows are handled as by `pvtkit z`.

    \b
    Example:
      pvtkit gas example:mln/samples.csv --limit "wobbe_index=47..56 MJ/m3"
      pvtkit gas -c "C1=90,C2=6,C3=2,nC5=0.2,N2=1.8" -P "70 bara" -T "15 degC" --water "4 lb/MMscf" --property all
      pvtkit gas -c "C1=95,C2=3,CO2=2" --units field --reference-pressure "14.73 psia"
    """  # noqa: E501
    from pvtkit.cli import streaming
    from pvtkit.cli.gas_job import GasColumns
    from pvtkit.cli.rows import open_rows
    from pvtkit.gas.analysis import dry_fluid
    from pvtkit.io.fluids.sample_reader import condition_column
    from pvtkit.models.binding import eos
    from pvtkit.models.lookup import find_spec

    chosen_format, asked = output_format(output, format), gas_limits.property_names(property)
    outputs.check(output, format, overwrite, [file, components, kij], [model, dew_model])
    water_column = water if water and not re.match(r"\s*[-+.\d]", water) else None
    if water_column:
        reading = replace(reading, keep=[*reading.keep, water_column])
    rows = open_rows(file, composition, inputs.fluid_keywords(components, kij, True), reading)
    fluid, given = rows.fluid, rows.conditions(P, T)
    limits = [gas_limits.parse_limit(text, fluid) for text in limit or ()]
    spec, at_line = find_spec(inputs.source(model)), set()
    if all(name in given or condition_column(rows.first, name) for name in "PT"):
        at_line = {"z"} if spec.registry_kind == "z" else {"z", "density"}
    names = _chosen(asked, at_line, limits, bool(water) or fluid.find("H2O") is not None)
    _check_use(
        names,
        {
            "--dew-pressure": (dew_pressure, _DEW_POINTS),
            "--water": (water, {"water_dew_point"}),
            "--inhibitor": (inhibitor, {"hydrate_temperature"}),
        },
    )
    usual = "60 degF" if units == "field" else "15 degC"
    reference = _reference(combustion or usual, metering or usual, reference_pressure)
    _check_standard_feet(limits, reference["metering"])
    if BY_ISO_6976.keys() & names and not (combustion and metering):
        printing.notice(
            f"note: ISO 6976 with combustion at {combustion or usual} and metering at "
            f"{metering or usual}."
        )
    if fluid.is_from_gravity:
        if "hydrocarbon_dew_point" in names:
            raise InputError(
                "A hydrocarbon dew point needs an analysis; gas gravity is too little."
            )
        warn("The gas is known by its gravity, so the results are for an assumed composition.")

    at_line = AT_LINE_CONDITIONS.keys() & names
    counts_phases = bool(at_line) and phase_check and not fluid.is_from_gravity
    needs_dew_model = counts_phases or "hydrocarbon_dew_point" in names
    columns = GasColumns(
        fluid=fluid,
        names=names,
        limits=limits,
        units=units or "metric",
        **(_line_model(spec, fluid) if at_line else {"model": None, "reassigned": None}),
        dew_model=eos(inputs.source(dew_model), dry_fluid(fluid)) if needs_dew_model else None,
        counts_phases=counts_phases,
        reference=reference,
        dew_pressure=inputs.value(dew_pressure, "pressure", "--dew-pressure")
        if dew_pressure
        else None,
        water=None if water_column else water,
        water_column=_water_column(rows.first, water_column) if water_column else None,
        over=over,
        inhibitors={
            name: inputs.value(text, "dimensionless", "--inhibitor")
            for name, text in inputs.pairs(inhibitor, "--inhibitor").items()
        },
    )
    needs = _needs(names, limits, bool(dew_pressure))
    job = streaming.Job("Gas", columns, given, units, needs, part_rows=_PART_ROWS)
    totals = streaming.run(job, rows, output, chosen_format, scheduler)
    columns.report(totals)
    totals.report_bad_rows()
    if totals.counts[gas_limits.COLUMN]:
        raise typer.Exit(EXIT_FAILED_CHECK)
