"""`pvtkit fraction`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from pvtkit.cli import inputs, options, outputs, printing
from pvtkit.errors import InputError, did_you_mean
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions

if TYPE_CHECKING:
    import pandas as pd


def _flag(help: str, metavar: str = "VALUE") -> Any:
    return typer.Option(metavar=metavar, help=help)


def _selected(frame: "pd.DataFrame", wanted: list[str]) -> "pd.DataFrame":
    known = list(dict.fromkeys(frame.index))
    for kind in (kind for kind in wanted if kind not in known):
        raise InputError(
            f"--property {kind!r} is not among those that follow from these measurements."
            f"{did_you_mean(kind, known)} They are {', '.join(known)}."
        )
    return frame[frame.index.isin(wanted)] if wanted else frame


@options.with_reading
def command(
    file: options.OptionalFile = None,
    tb: Annotated[str | None, _flag("Mean average boiling point, such as '373 degC'.")] = None,
    distillation: Annotated[
        str | None,
        _flag("ASTM D86 at 10, 30, 50, 70 and 90 %: '272, 278, 285, 296, 312 degC'.", "VALUES"),
    ] = None,
    sg: Annotated[str | None, _flag("Specific gravity, 60/60 °F.")] = None,
    api: Annotated[str | None, _flag("API gravity.")] = None,
    density_20: Annotated[str | None, _flag("Density at 20 °C, such as '0.8378 g/cm3'.")] = None,
    density_15: Annotated[str | None, _flag("Density at 15 °C.")] = None,
    molar_mass: Annotated[str | None, _flag("Such as '325 g/mol'.")] = None,
    refractive_index: Annotated[str | None, _flag("At 20 °C.")] = None,
    aniline_point: Annotated[str | None, _flag("Such as '81 degC'.")] = None,
    viscosity_100f: Annotated[str | None, _flag("Kinematic, at 100 °F, such as '6.8 cSt'.")] = None,
    viscosity_210f: Annotated[str | None, _flag("Kinematic, at 210 °F.")] = None,
    sulfur: Annotated[str | None, _flag("By mass, such as '0.2 %'.")] = None,
    paraffins: Annotated[str | None, _flag("Their share, if known: 0.67 or '67 %'.")] = None,
    naphthenes: Annotated[str | None, _flag("Their share, if known.")] = None,
    aromatics: Annotated[str | None, _flag("Their share, if known.")] = None,
    olefins: Annotated[str | None, _flag("Their share, if known.")] = None,
    T: options.Temperature = None,
    wanted: Annotated[
        list[str] | None,
        typer.Option(
            "--property", metavar="KIND", help="Only this, such as molar_mass; repeatable."
        ),
    ] = None,
    units: options.Units = "metric",
    output: options.Output = None,
    format: options.Format = None,
    overwrite: options.Overwrite = False,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> None:
    """Derive every property of a petroleum cut from whatever was measured.

    Give the measurements as flags, or a FILE with a cut in each row and columns named like the
    flags, with t10, t30, t50, t70 and t90 for the distillation. Each result has its method and says
    whether it is in range. -T adds vapour pressure, heat capacity, viscosity and surface tension.

    \b
    Example:
      pvtkit fraction --tb "373 degC" --sg 0.842 -T "150 degC"
      pvtkit fraction --density-20 "0.8011 g/cm3" --paraffins 1
      pvtkit fraction example:fractions/cuts.csv --property carbon_types --property molar_mass
    """
    flags = dict(locals())
    from pvtkit.characterization.cut import Cut
    from pvtkit.characterization.measurements import MEASUREMENTS

    outputs.check(output, format, overwrite, [file])
    measured: dict[str, Any] = {
        name: inputs.value(flags[name], item.quantity, f"--{name.replace('_', '-')}")
        for name, item in MEASUREMENTS.items()
        if flags.get(name) is not None
    }
    if distillation is not None:
        measured["distillation"] = inputs.values(distillation, "temperature", "--distillation")
    if (file is None) == (not measured):
        raise InputError("Give either a FILE or measurements, such as --tb '373 degC' --sg 0.842.")
    temperature = None if T is None else inputs.value(T, "temperature", "-T")
    if file is None:
        frame = Cut(**measured).table(units=units, T=None if T is None else f"{temperature!r} K")
        printing.emit(_selected(frame, wanted or []).reset_index(drop=True), output, format)
        return
    from pvtkit.io.fluids.cut_file import table_of_cuts

    results, problems = table_of_cuts(
        inputs.source(file), T=temperature, units=units, options=reading
    )
    if results is not None:
        frame = _selected(results, wanted or []).reset_index(drop=True)
        printing.emit(frame, output, format)
    printing.report_bad_rows(problems.messages(), int(problems.mask.sum()))
