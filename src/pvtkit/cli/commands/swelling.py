"""`pvtkit swelling`."""

from typing import Annotated

import typer

from pvtkit.cli import injection_options, inputs, lab_options, options, outputs, printing
from pvtkit.cli.sweeps import MAX_STEPS
from pvtkit.errors import InputError
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions


@options.with_reading
def command(
    file: options.OptionalFile = None,
    composition: options.Composition = None,
    gas: injection_options.Gas = None,
    T: options.Temperature = None,
    added: Annotated[
        str | None,
        typer.Option(
            metavar="VALUES", help="Moles of gas per mole of oil: '0.2, 0.5' or 0..2:0.25."
        ),
    ] = None,
    diagram: Annotated[
        bool, typer.Option("--diagram", help="Give the pressure-composition diagram instead.")
    ] = False,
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
    """Simulate a swelling test: dissolve a gas in an oil, step by step.

    \b
    Example:
      pvtkit swelling example:separator/feed.csv --gas CO2 -T "80 degC" --added 0..2:0.5
      pvtkit swelling -c "C1=30,nC10=70" --gas "CO2=80,C3=20" -T "160 degF" --diagram --plot px.png
    """
    import pvtkit as pvt

    files = [file, gas, components, kij]
    outputs.check(output, format, overwrite, files, [model], plot=plot)
    if diagram and added:
        raise InputError("--diagram covers every mixture, so leave --added out.")
    fluid = inputs.fluid(file, composition, components=components, kij=kij, reading=reading)
    temperature = injection_options.temperature(T, fluid)
    fluid, model = lab_options.prepared(
        fluid, model, temperature, scheme=scheme, split=split, match=match, kind=kind
    )
    given = {"gas": injection_options.gas(gas, "--gas"), "T": temperature, "model": model}
    if diagram:
        region = pvt.pressure_composition_diagram(fluid, **given)
        for name, point in ("Critical", region.critical_point), ("Highest", region.cricondenbar):
            if point:
                P = printing.with_unit(point.P, "pressure", units)
                printing.notice(f"{name} point {P}, with {100 * point.gas_fraction:.4g} mol % gas.")
        if plot:
            pvt.plots.save(pvt.plots.pressure_composition_plot(region, units=units), plot)
        printing.emit(region.table(units=units), output, format)
        return
    if added:
        given["added"] = inputs.values(
            added, "dimensionless", "--added", points=11, limit=MAX_STEPS
        )
    test = pvt.swelling_test(fluid, **given, errors="nan")
    printing.notice_shift(test)
    table = test.table(units=units)
    if count := (table["kind"] == "none").sum():
        printing.notice(
            f"note: {count} of the mixtures have no saturation pressure; see --diagram."
        )
    if plot:
        pvt.plots.save(pvt.plots.swelling_plot(test, units=units), plot)
    printing.emit(table, output, format)
