"""`pvtkit tune`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from pvtkit.cli import inputs, lab_options, options, outputs, printing
from pvtkit.errors import InputError
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions

if TYPE_CHECKING:
    from pvtkit.analysis.tuning.result import Tuned


def _weights(texts: list[str] | None) -> dict[str, float]:
    try:
        return {name: float(text) for name, text in options.pairs(texts, "--weights").items()}
    except ValueError as error:
        raise InputError(f"--weights takes NAME=NUMBER, such as cce=2: {error}") from None


def _numbered(path: Path, count: int) -> list[Path]:
    """Name each sample's file: `path`, and then with its number before the suffix."""
    return [path, *(path.with_stem(f"{path.stem}-{number}") for number in range(2, count + 1))]


def _save(tuned: "Tuned", path: Path, units: str) -> None:
    from pvtkit.io.eos_files import write_eos

    paths = _numbered(path, len(tuned.models))
    for own, model, report in zip(paths, tuned.models, tuned.reports, strict=True):
        deck_units: Literal["metric", "field"] = "field" if units == "field" else "metric"
        title = f"Tuned to {report.name}"
        write_eos(model, own, units=deck_units, T=report.reservoir_temperature, title=title)
        printing.notice(f"Saved {report.name} as {own}.")


@options.with_reading
def command(
    reports: Annotated[
        list[str],
        typer.Argument(
            metavar="REPORT...",
            help=f"{lab_options.REPORT_HELP} Several samples share one set of constants.",
        ),
    ],
    save: Annotated[
        list[Path] | None,
        typer.Option("--save", metavar="FILE", help="Save as .e300, .gem or .toml; repeatable."),
    ] = None,
    page: Annotated[
        Path | None,
        typer.Option("--report", metavar="FILE", help="Write an HTML page that plots the fit."),
    ] = None,
    lump: Annotated[
        int | None,
        typer.Option("--lump", metavar="N", help="Lump to N components in all, and retune."),
    ] = None,
    scheme: lab_options.Scheme = None,
    split: Annotated[
        int, typer.Option("--split", metavar="N", help="Pseudo-components for C7+, before lumping.")
    ] = 6,
    weights: Annotated[
        list[str] | None,
        typer.Option(
            "--weights",
            metavar="NAME=NUMBER",
            help="Multiply a weight, as cce=2, rs=0.5 or dl:rs=0; repeatable.",
        ),
    ] = None,
    bleed: Annotated[
        bool | None,
        typer.Option(
            "--bleed/--no-bleed",
            help="Whether a liberation ended in a slow bleed; by default, only if it must have.",
        ),
    ] = None,
    keep_molar_mass: Annotated[
        bool,
        typer.Option("--keep-molar-mass", help="Never tune the heavy end's molar mass."),
    ] = False,
    start: Annotated[
        str | None,
        typer.Option("--start", metavar="DECK", help="Retune this fluid, in place of a scheme's."),
    ] = None,
    leave_out: Annotated[
        bool, typer.Option(help="Also predict each experiment from a fit to the others.")
    ] = True,
    show: Annotated[
        Literal["errors", "points", "parameters", "constants"],
        typer.Option("--show", help="Which table to give."),
    ] = "errors",
    points: Annotated[bool, typer.Option("--points", help="The same as --show points.")] = False,
    standard: lab_options.ReportStandard = None,
    progress: Annotated[
        bool | None,
        typer.Option("--progress/--no-progress", help="By default the bar shows on a terminal."),
    ] = None,
    units: options.Units = "metric",
    output: options.Output = None,
    format: options.Format = None,
    overwrite: options.Overwrite = False,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> None:
    """Tune an equation of state to laboratory reports, and save it for a simulator.

    It reads and checks each report, characterises the heavy end, fits the phase behaviour and then
    the viscosity, and gives each series' mean absolute error before and after. `pvtkit report new`
    writes a workbook to fill in.

    \b
    Example:
      pvtkit tune example:reports/synthetic-oil --lump 7 --save fluid.e300 --report fit.html
    """
    import pvtkit as pvt
    from pvtkit.io.eos_files import check_suffix

    if points:
        show = "points"
    for path in save or ():
        check_suffix(path)
    saved = [own for path in save or () for own in _numbered(path, len(reports))]
    files = [*lab_options.report_files(reports), start]
    outputs.check(output, format, overwrite, files, page=page, others=saved)
    tuned = pvt.tune(
        [lab_options.report(name, standard, reading) for name in reports],
        scheme=scheme,
        split=split,
        lump=lump,
        weights=_weights(weights),
        bleed=bleed,
        keep_molar_mass=keep_molar_mass,
        start=None if start is None else pvt.read_eos(inputs.source(start)),
        leave_out=leave_out,
        progress=sys.stderr.isatty() if progress is None else progress,
    )
    printing.notice(f"{tuned.summary}.")
    if tuned.bleed:
        printing.notice(
            "The liberation ends in a bleed; `pvtkit lab dl` needs --bleed to repeat it."
        )
    for path in save or ():
        _save(tuned, path, units)
    if page:
        pvt.plots.save_report(tuned, page, units=units)
        printing.notice(f"Wrote {page}.")
    if show == "parameters":
        table = tuned.parameter_table()
    else:
        tables = {"errors": tuned.table, "points": tuned.points, "constants": tuned.constants}
        table = tables[show](units=units)
    printing.emit(table.round(2) if show == "errors" and not output else table, output, format)
