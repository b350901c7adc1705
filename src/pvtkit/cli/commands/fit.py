"""`pvtkit fit`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from pvtkit.cli import analysis_options as shared
from pvtkit.cli import inputs, options, printing
from pvtkit.errors import InputError
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions


def _value(text: str) -> float | str | None:
    """Return a bare number as a float, and leave one with a unit for `fit` to read."""
    try:
        return float(text) if text.strip() else None
    except ValueError:
        return text


def _bounds(texts: list[str] | None) -> dict[str, Any]:
    bounds = {}
    for name, text in options.pairs(texts, "--bounds").items():
        if text.count("..") != 1:
            raise InputError(f"--bounds {name}={text} must be written NAME=LOW..HIGH.")
        bounds[name] = tuple(map(_value, text.split("..")))
    return bounds


def _weights(texts: list[str] | None) -> Any:
    if texts and len(texts) == 1 and "=" not in texts[0]:
        return texts[0]
    return {name: _value(text) for name, text in options.pairs(texts, "--weights").items()} or None


@shared.with_flags
def command(
    file: shared.File,
    model: options.Model,
    tune: Annotated[
        list[str],
        typer.Option(
            "--tune",
            metavar="NAMES",
            help="Parameters to fit, such as 'omega_a,omega_b', 'kij:C1:C7+' or 'a1'; repeatable.",
        ),
    ],
    target: Annotated[
        list[str] | None,
        typer.Option("--target", metavar="NAME", help=f"{shared.TARGET_HELP} Repeatable."),
    ] = None,
    parameter: options.Parameters = None,
    bounds: Annotated[
        list[str] | None,
        typer.Option("--bounds", metavar="NAME=LOW..HIGH", help="Either end may be left out."),
    ] = None,
    weights: Annotated[
        list[str] | None,
        typer.Option("--weights", metavar="COLUMN", help="A column of weights, or TARGET=WEIGHT."),
    ] = None,
    robust: Annotated[
        bool, typer.Option("--robust", help="Minimise absolute errors, which outliers sway less.")
    ] = False,
    folds: Annotated[
        int | None, typer.Option("--folds", metavar="N", help="Cross-validation folds.")
    ] = None,
    save: Annotated[
        Path | None, typer.Option("--save", metavar="FILE", help="Save the model as a .toml file.")
    ] = None,
    pseudo_critical: shared.PseudoCritical = None,
    P: options.Pressure = None,
    T: options.Temperature = None,
    normalize: options.Normalize = True,
    points: Annotated[
        bool, typer.Option("--points", help="Give every point's errors instead of the parameters.")
    ] = False,
    progress: Annotated[
        bool | None,
        typer.Option("--progress/--no-progress", help="By default the bar shows on a terminal."),
    ] = None,
    plot: options.Plot = None,
    flags: shared.Flags = shared.DEFAULT_FLAGS,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> None:
    """Fit a model's parameters to measurements, with standard errors and cross-validation.

    --parameter sets a starting value, or holds a parameter that is not tuned. The file that --save
    writes serves as --model in every command.

    \b
    Example:
      pvtkit fit example:mln/samples.csv --components example:mln/components.csv --kij example:mln/kij.csv -m vdw --tune omega_a,omega_b --save field.toml
      pvtkit fit example:black_oil/six_oils.csv -m standing --target bubble_point --tune a1
    """  # noqa: E501
    import pandas as pd

    from pvtkit.analysis.fitting import fit

    if save and save.suffix.lower() != ".toml":
        raise InputError(f"--save {save}: end the name in .toml.")
    flags.check_outputs(file, [model], plot=plot, others=[save])
    result = fit(
        model,
        inputs.source(file),
        parameters=shared.listed(tune),
        target=shared.listed(target) or None,
        start=inputs.parameters(parameter),
        bounds=_bounds(bounds),
        weights=_weights(weights),
        robust=robust,
        folds=folds,
        progress=sys.stderr.isatty() if progress is None else progress,
        pseudo_critical=pseudo_critical,
        **flags.for_models,
        **flags.for_reading(reading, P, T, normalize),
    )
    if result.notes:
        printing.notice(f"Read {'; '.join(result.notes)}.")
    if save:
        result.save(save)
    if plot:
        from pvtkit.plots import figure
        from pvtkit.plots.comparison import fit_plot

        figure.save(fit_plot(result, units=flags.units), plot)
    rows: list[tuple[Any, ...]] = [
        (name, result.start[name], value, result.standard_errors[name])
        for name, value in result.parameters.items()
    ]
    rows += [
        ("mean_abs_error_pct", result.initial_mean_abs_error_pct, result.mean_abs_error_pct, None),
        ("cv_mean_abs_error_pct", None, result.cv_mean_abs_error_pct, None),
    ]
    summary = pd.DataFrame(rows, columns=["name", "start", "fitted", "standard_error"])
    flags.emit(result.table(units=flags.units) if points else summary)
    saved = f" Saved as {save}." if save else ""
    printing.notice(f"{result.spec.description}. {result.spec.validation}.{saved}")
    printing.report_bad_rows(result.problems, result._bad.count)
