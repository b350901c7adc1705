"""`pvtkit envelope`."""

from typing import Annotated, Any

import typer

from pvtkit.cli import inputs, options, outputs, printing
from pvtkit.errors import InputError, UnsupportedError
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions
from pvtkit.io.tables.writing import output_format


def _shares(text: str | None) -> list[float]:
    try:
        return [float(item) for item in text.split(",")] if text else []
    except ValueError:
        raise InputError(f"--quality {text!r} must list fractions, such as 0.1,0.5,0.9.") from None


@options.with_reading
def command(
    file: options.OptionalFile = None,
    model: options.Model = "pr",
    composition: options.Composition = None,
    quality: Annotated[
        str | None,
        typer.Option(metavar="LIST", help="Lines of molar vapour fraction: 0.1,0.5,0.9."),
    ] = None,
    min_pressure: Annotated[
        str | None, typer.Option(metavar="VALUE", help="Where the lines start; by default 1 bara.")
    ] = None,
    hydrate: Annotated[
        bool | None,
        typer.Option(help="The hydrate line; by default for a wet fluid, or with --inhibitor."),
    ] = None,
    inhibitor: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Its mass fraction in the water, as in MEG=0.3."),
    ] = None,
    components: options.Components = None,
    kij: options.Kij = None,
    backend: options.Backend = "auto",
    parameter: options.Parameters = None,
    units: options.Units = "metric",
    output: options.Output = None,
    format: options.Format = None,
    overwrite: options.Overwrite = False,
    plot: options.Plot = None,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> None:
    """Trace a fluid's phase envelope.

    Prints the critical point, cricondenbar and cricondentherm. For a wet fluid these are the
    hydrocarbons', and some points of the water and hydrate lines follow. Files and the other
    formats hold every point of every line.

    \b
    Example:
      pvtkit envelope -c "C1=70,C2=12,C3=8,nC5=6,nC10=4" --quality 0.5,0.8,0.9 --plot envelope.png
      pvtkit envelope example:dranchuk/gas.csv -m srk --units field -o envelope.csv
      pvtkit envelope -c "C1=88,C2=6,C3=4,nC5=1.9,H2O=0.1" -m pr-water --inhibitor MEG=0.3
    """
    from pvtkit.cli.wet_fluids import suggest_water_model
    from pvtkit.gas.hydrate_envelope import hydrate_envelope
    from pvtkit.models.binding import eos

    outputs.check(output, format, overwrite, [file, components, kij], [model], plot=plot)
    fluid = inputs.fluid(file, composition, components=components, kij=kij, reading=reading)
    bound = eos(model, fluid, backend=backend, parameters=inputs.parameters(parameter))
    suggest_water_model(bound)
    inhibitors = {
        name: inputs.value(text, "dimensionless", "--inhibitor")
        for name, text in inputs.pairs(inhibitor, "--inhibitor").items()
    }
    if inhibitors and hydrate is False:
        raise InputError("--inhibitor moves the hydrate line, which --no-hydrate leaves out.")
    water, is_asked = fluid.find("H2O"), hydrate or bool(inhibitors)
    is_wet = water is not None and 0 < fluid.x[water] < 1
    tracing: dict[str, Any] = {"quality": _shares(quality), "min_pressure": min_pressure}
    envelope = None
    if is_asked or (is_wet and hydrate is None):
        try:
            envelope = hydrate_envelope(bound, inhibitors=inhibitors, **tracing)
            if envelope.hydrate_line is None:
                printing.notice("note: the fluid forms no hydrate.")
        except UnsupportedError as error:
            if is_asked:
                raise
            printing.notice(f"note: there is no hydrate line. {error}")
    envelope = envelope or bound.envelope(**tracing)
    if plot:
        from pvtkit.plots.envelope import envelope_plot
        from pvtkit.plots.figure import save

        save(envelope_plot(envelope, units=units, title=f"Phase envelope by {bound.name}"), plot)
    table = envelope.table(units=units)
    if not output and output_format(output, format) == "table":
        shown = table["line"].isin(list(envelope.landmarks))
        for name, every in (("water", 6), ("hydrate", 12)):
            on_line = table["line"] == name
            shown |= on_line & (on_line.cumsum() % every == 1)
        table = table[shown]
        if absent := [name for name, point in envelope.landmarks.items() if point is None]:
            printing.notice(f"note: the stable boundary has no {' and no '.join(absent)}.")
    printing.emit(table, output, format)
