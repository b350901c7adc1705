"""`pvtkit compare`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from pvtkit.cli import analysis_options as shared
from pvtkit.cli import inputs, options, printing, sweeps
from pvtkit.errors import InputError
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions


def _grid(fluid: Any, P: list[str] | None, T: list[str] | None) -> Any:
    """Return the fluid at every pressure and every temperature."""
    import numpy as np

    from pvtkit.fluids.samples import Samples

    pressures = inputs.values(P, "pressure", "-P", points=21)
    temperatures = inputs.values(T, "temperature", "-T", points=11)
    sweeps.check_size({"-P": pressures.size, "-T": temperatures.size})
    grid = np.meshgrid(pressures, temperatures)
    return Samples(fluid, P=grid[0].ravel(), T=grid[1].ravel())


def _one(texts: list[str] | None, flag: str) -> str | None:
    if texts and len(texts) > 1:
        raise InputError(f"With a FILE, {flag} is one value for all its rows.")
    return texts[0] if texts else None


@shared.with_flags
def command(
    file: shared.OptionalFile = None,
    model: options.Models = None,
    target: shared.Target = None,
    reference: Annotated[
        str | None,
        typer.Option("--reference", metavar="NAME", help="A model to stand in for measurements."),
    ] = None,
    convention: Annotated[
        Literal["measured", "mln"],
        typer.Option(
            "--convention",
            help="measured: (calculated - measured)/measured. "
            "mln: (measured - calculated)/calculated.",
        ),
    ] = "measured",
    pseudo_critical: Annotated[
        list[str] | None,
        typer.Option(
            "--pseudo-critical", metavar="NAME", help="Rank Z correlations with it; repeatable."
        ),
    ] = None,
    P: options.Pressures = None,
    T: options.Temperatures = None,
    normalize: options.Normalize = True,
    points: Annotated[
        bool, typer.Option("--points", help="Give every point's values instead of the ranking.")
    ] = False,
    report: Annotated[
        Path | None,
        typer.Option("--report", metavar="FILE", help="Write a report as one HTML page."),
    ] = None,
    plot: options.Plot = None,
    flags: shared.Flags = shared.DEFAULT_FLAGS,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> None:
    """Rank models by their errors against measurements, or against a reference model.

    With no --model, every model that applies is run. With --reference, no FILE is needed: give a
    fluid, and lists or sweeps for -P and -T.

    \b
    Example:
      pvtkit compare example:mln/samples.csv --components example:mln/components.csv --kij example:mln/kij.csv --report mln.html
      pvtkit compare example:black_oil/six_oils.csv --target bubble_point
      pvtkit compare -c "C1=90,C2=7,N2=3" -P "10..150 bara" -T "0..80 degC" --reference pr-natural-gas -m pr -m srk -m dak
    """  # noqa: E501
    from pvtkit.analysis.comparison import compare

    flags.check_outputs(file, [reference, *(model or ())], plot=plot, page=report)
    if file is None and (reference is None or (flags.fluid is None and flags.composition is None)):
        raise InputError("Give a FILE of measurements, or --reference with a fluid, -P and -T.")
    keywords = flags.for_reading(reading, file and _one(P, "-P"), file and _one(T, "-T"), normalize)
    result = compare(
        _grid(keywords["fluid"], P, T) if file is None else inputs.source(file),
        models=model or None,
        target=target,
        reference=reference,
        convention=convention,
        pseudo_critical=shared.listed(pseudo_critical) or None,
        **flags.for_models,
        **({} if file is None else keywords),
    )
    if result.notes:
        printing.notice(f"Read {'; '.join(result.notes)}.")
    for name, reason in result.excluded.items():
        printing.notice(f"excluded {name}: {reason}")
    printing.notice_shift(result)
    for sentence in result._mixed_shifts():
        printing.notice_on_screen(sentence)
    if report:
        from pvtkit.plots.report import save_report

        save_report(result, report, units=flags.units)
    if plot:
        from pvtkit.plots.comparison import parity_plot
        from pvtkit.plots.figure import save

        save(parity_plot(result, units=flags.units), plot)
    flags.emit(result.points(units=flags.units) if points else result.table)
    printing.report_bad_rows(result.problems, result._data.problems.count)
