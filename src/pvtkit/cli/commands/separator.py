"""`pvtkit separator`."""

from typing import Annotated, Any, Literal

import typer

from pvtkit.cli import inputs, lab_options, options, outputs, printing
from pvtkit.errors import InputError
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions


@options.with_reading
def command(
    file: options.OptionalFile = None,
    composition: options.Composition = None,
    P: options.Pressure = None,
    T: options.Temperature = None,
    stage: lab_options.Stages = None,
    model: options.Model = "pr",
    optimize: Annotated[
        bool, typer.Option("--optimize", help="Find the best pressures for the separators.")
    ] = False,
    objective: Annotated[
        Literal["bo", "gor", "api"],
        typer.Option("--objective", help="Least Bo, least GOR or highest API gravity."),
    ] = "bo",
    max_pressure: Annotated[
        str | None,
        typer.Option("--max-pressure", metavar="VALUE", help="A limit for --optimize."),
    ] = None,
    standard: lab_options.Standard = lab_options.STANDARD,
    match: lab_options.Match = None,
    kind: lab_options.Kind = None,
    split: lab_options.Split = None,
    scheme: lab_options.Scheme = None,
    components: options.Components = None,
    kij: options.Kij = None,
    compositions: lab_options.Compositions = False,
    units: options.Units = "metric",
    output: options.Output = None,
    format: options.Format = None,
    overwrite: options.Overwrite = False,
    plot: options.Plot = None,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> None:
    """Flash a reservoir fluid through separators, for its GOR, Bo and API gravity.

    -P and -T are the reservoir's; with no -P, Bo is at the saturation pressure. A stock tank at
    standard conditions is added unless the last stage is one. The model is an equation of state
    or a K-value correlation such as 'standing'.

    A stage written 'auto, 75 degF' has its pressure optimised while the others are held. --plot
    shows API, Bo and GOR around the optimum.

    \b
    Example:
      pvtkit separator example:separator/feed.csv -P "1708.7 psia" -T "131 degF" --stage "400 psia, 72 degF" --stage "350 psia, 72 degF" -m standing --units field
      pvtkit separator example:separator/feed.csv -T "55 degC" --stage "auto, 22 degC" --plot optimum.png
    """  # noqa: E501
    import pvtkit as pvt

    outputs.check(output, format, overwrite, [file, components, kij], [model], plot=plot)
    if not stage:
        raise InputError("Give each separator as --stage '100 psig, 75 degF'.")
    stages = [lab_options.conditions(text, "--stage", free=True) for text in stage]
    temperature = inputs.value(T, "temperature", "-T")
    fluid = inputs.fluid(file, composition, components=components, kij=kij, reading=reading)
    fluid, model = lab_options.prepared(
        fluid, model, temperature, scheme=scheme, split=split, match=match, kind=kind
    )
    plant: dict[str, Any] = {
        "reservoir": (None if P is None else inputs.value(P, "pressure", "-P"), temperature),
        "stages": stages,
        "model": model,
        "standard": lab_options.conditions(standard, "--standard"),
    }
    optimize = optimize or any(pressure is None for pressure, _ in stages)
    if optimize or plot:
        optimum = pvt.optimize_separator(
            fluid, objective=objective, max_pressure=max_pressure, **plant
        )
    result = optimum.best if optimize else pvt.separator(fluid, **plant)
    if plot:
        from pvtkit.plots.figure import save
        from pvtkit.plots.separator import separator_plot

        save(separator_plot(optimum, units=units), plot)
    printing.notice_shift(result)
    printing.emit(
        result.compositions() if compositions else result.table(units=units), output, format
    )
