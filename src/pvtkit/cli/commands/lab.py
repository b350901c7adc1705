"""`pvtkit lab`."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from pvtkit.cli import injection_options, inputs, lab_options, options, outputs, printing
from pvtkit.cli.sweeps import MAX_STEPS
from pvtkit.errors import InputError, warn
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions

if TYPE_CHECKING:
    from pvtkit.fluids.fluid import Fluid
    from pvtkit.lab.experiment import Experiment

_FUNCTIONS = {
    "cce": "constant_composition_expansion",
    "dl": "differential_liberation",
    "cvd": "constant_volume_depletion",
}
_STEPS = 11
# McCain's least share of C7+ in an oil.
_LEANEST_OIL = 0.125


def _doubt_bubble_point(fluid: "Fluid") -> None:
    """Warn where one lump for the heavy end may have made an oil of a condensate."""
    plus, methane = fluid.find("C7+"), fluid.find("C1")
    if (
        plus is not None
        and methane is not None
        and fluid.x[plus] < _LEANEST_OIL < fluid.x[methane] / 4
    ):
        warn(
            f"A fluid with only {100 * fluid.x[plus]:.3g} mol % of C7+ is nearly always a "
            "condensate, and one lump for C7+ can make an oil of it. Try --scheme whitson, or "
            "--match with --kind dew."
        )


def _summary(result: "Experiment", units: str) -> str:
    P = printing.with_unit(result.saturation_pressure, "pressure", units)
    text = f"{'Bubble' if result.is_bubble else 'Dew'} point {P}"
    api = getattr(result, "residual_api", None)
    return f"{text}." if api is None else f"{text}; residual oil {api:.1f} degrees API."


@options.with_reading
def command(
    experiment: Annotated[
        Literal["cce", "dl", "cvd"], typer.Argument(metavar="cce|dl|cvd", help="The experiment.")
    ],
    file: options.OptionalFile = None,
    composition: options.Composition = None,
    T: options.Temperature = None,
    P: options.Pressures = None,
    model: options.Model = "pr",
    viscosity: Annotated[
        str | None,
        typer.Option("--viscosity-model", metavar="NAME", help="In place of Lohrenz-Bray-Clark."),
    ] = None,
    match: lab_options.Match = None,
    kind: lab_options.Kind = None,
    split: lab_options.Split = None,
    scheme: lab_options.Scheme = None,
    bleed: Annotated[
        bool, typer.Option("--bleed", help="End a liberation by a slow bleed, not by one flash.")
    ] = False,
    components: options.Components = None,
    kij: options.Kij = None,
    compositions: lab_options.Compositions = False,
    black_oil: Annotated[
        bool, typer.Option("--black-oil", help="Give the black-oil table instead.")
    ] = False,
    dry_gas: Annotated[
        bool, typer.Option("--dry-gas", help="Neglect the oil in the gas: PVDG in place of PVTG.")
    ] = False,
    stage: lab_options.Stages = None,
    standard: lab_options.Standard = lab_options.STANDARD,
    salinity: lab_options.Salinity = "0",
    units: options.Units = "metric",
    output: options.Output = None,
    format: options.Format = None,
    overwrite: options.Overwrite = False,
    plot: options.Plot = None,
    deck: lab_options.Deck = None,
    title: lab_options.Title = "",
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> None:
    """Simulate a laboratory experiment on an oil or a condensate.

    cce is constant-composition expansion, dl differential liberation and cvd constant-volume
    depletion. For --black-oil and --deck, each step's oil and gas pass through the separators
    given by --stage.

    \b
    Example:
      pvtkit lab cce example:separator/feed.csv -T "131 degF" --match "1708.7 psia" --units field
      pvtkit lab dl example:separator/feed.csv -T "55 degC" --stage "7 bara, 22 degC" --deck pvt.inc
      pvtkit lab cvd example:lab/condensate.csv -T "135 degC" --split 5 --plot cvd.png
    """
    import pvtkit as pvt

    files, models = [file, components, kij], [model, viscosity]
    outputs.check(output, format, overwrite, files, models, plot=plot, others=[deck])
    if compositions and black_oil:
        raise InputError("Give --compositions or --black-oil, not both.")
    if (stage or dry_gas) and not (black_oil or deck):
        flag = "--stage" if stage else "--dry-gas"
        raise InputError(f"{flag} has no part in the experiment; add --black-oil or --deck.")
    if bleed and experiment != "dl":
        raise InputError("--bleed is the last step of a liberation, dl.")
    # An expansion is one flash of all its pressures.
    limit = 10 * MAX_STEPS if experiment == "cce" else MAX_STEPS
    pressures = inputs.values(P, "pressure", "-P", points=_STEPS, limit=limit) if P else None
    base = lab_options.conditions(standard, "--standard")
    fluid = inputs.fluid(file, composition, components=components, kij=kij, reading=reading)
    temperature = injection_options.temperature(T, fluid)
    fluid, model = lab_options.prepared(
        fluid, model, temperature, scheme=scheme, split=split, match=match, kind=kind
    )
    extra: dict[str, Any] = {"standard": base, "bleed": bleed} if experiment == "dl" else {}
    result = getattr(pvt, _FUNCTIONS[experiment])(
        fluid,
        T=temperature,
        P=pressures,
        model=model,
        viscosity_model=viscosity,
        **extra,
    )
    printing.notice_shift(result)
    printing.notice(_summary(result, units))
    if result.is_bubble and kind is None:
        _doubt_bubble_point(fluid)
    if black_oil or deck:
        stages = [lab_options.conditions(text, "--stage") for text in stage or ()]
        tabulated = result.black_oil_table(
            stages=stages,
            standard=base,
            salinity=salinity,
            vaporized_oil=False if dry_gas else None,
        )
    if deck:
        tabulated.write_eclipse(deck, units=units, title=title)
    if plot:
        from pvtkit.plots.experiment import experiment_plot
        from pvtkit.plots.figure import save

        save(experiment_plot(tabulated if black_oil else result, units=units), plot)
    shown = tabulated if black_oil else result
    table = result.compositions(units=units) if compositions else shown.table(units=units)
    printing.emit(table, output, format)
