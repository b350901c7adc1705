"""`pvtkit mmp`."""

from typing import Annotated, Any

import typer

from pvtkit.cli import injection_options, inputs, lab_options, options, outputs, printing
from pvtkit.errors import InputError
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions


@options.with_reading
def command(
    file: options.OptionalFile = None,
    composition: options.Composition = None,
    gas: injection_options.Gas = None,
    T: options.Temperature = None,
    solvent: Annotated[
        str | None,
        typer.Option(metavar="GAS", help="Find how much of this the gas needs at -P instead."),
    ] = None,
    P: options.Pressure = None,
    contacts: Annotated[
        int,
        typer.Option(metavar="N", help="The most contacts of the mixing cells."),
    ] = 300,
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
    """Find the minimum miscibility pressure of a gas flood, or its minimum enrichment.

    \b
    Example:
      pvtkit mmp -c "C1=20,nC4=15,nC10=65" --gas "CO2=80,C1=20" -T "160 degF" --plot mmp.png
      pvtkit mmp -c "C1=20,nC10=80" --gas C1 --solvent C3 -P "150 bar" -T "70 degC" --contacts 100
    """
    import pvtkit as pvt

    files = [file, gas, solvent, components, kij]
    outputs.check(output, format, overwrite, files, [model], plot=plot)
    if (solvent is None) != (P is None):
        raise InputError("The minimum enrichment needs both --solvent and -P; the MMP, neither.")
    fluid = inputs.fluid(file, composition, components=components, kij=kij, reading=reading)
    temperature = injection_options.temperature(T, fluid)
    fluid, model = lab_options.prepared(
        fluid, model, temperature, scheme=scheme, split=split, match=match, kind=kind
    )
    given = {"gas": injection_options.gas(gas, "--gas"), "T": temperature, "model": model}
    result: Any
    if solvent is None:
        result = pvt.minimum_miscibility_pressure(fluid, **given, contacts=contacts)
    else:
        given["solvent"] = injection_options.gas(solvent, "--solvent")
        given["P"] = inputs.value(P, "pressure", "-P")
        result = pvt.minimum_miscibility_enrichment(fluid, **given, contacts=contacts)
    if plot:
        pvt.plots.save(pvt.plots.miscibility_plot(result, units=units), plot)
    printing.emit(result.table(units=units), output, format)
