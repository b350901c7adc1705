"""`pvtkit report`: start a laboratory report, and check one."""

from pathlib import Path
from typing import Annotated

import typer

from pvtkit.cli import lab_options, options, outputs, printing, screen
from pvtkit.errors import InputError
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions

command = typer.Typer(no_args_is_help=True)


@command.callback()
def _group() -> None:
    """Write an empty laboratory report to fill in, or check a report against itself.

    \b
    Example:
      pvtkit report new well-a.xlsx --units field
      pvtkit report check example:reports/synthetic-oil
    """


@command.command()
def new(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The .xlsx workbook to write.")],
    units: options.Units = "metric",
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the file if it exists.")
    ] = False,
) -> None:
    """Write a workbook with a sheet for each experiment, to fill in and give to `pvtkit tune`.

    \b
    Example:
      pvtkit report new well-b.xlsx
    """
    from pvtkit.io.reports.template import write_template

    outputs.check(others=[file])
    if file.expanduser().exists() and not overwrite:
        raise InputError(f"{file} exists already; name another file, or give --overwrite.")
    write_template(file, units)
    printing.notice(f"Wrote {file}. Its first sheet says how to fill it in.")


@command.command()
@options.with_reading
def check(
    report: Annotated[str, typer.Argument(metavar="REPORT", help=lab_options.REPORT_HELP)],
    standard: lab_options.ReportStandard = None,
    units: options.Units = "metric",
    output: options.Output = None,
    format: options.Format = None,
    overwrite: options.Overwrite = False,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> None:
    """Say what was read of a report, and where it disagrees with itself.

    The checks are material balances, the Y-function, Hoffman's plot, trends and the agreement
    between experiments. A finding does not change the exit status.

    \b
    Example:
      pvtkit report check example:reports/synthetic-oil --units field
    """
    outputs.check(output, format, overwrite, lab_options.report_files([report]))
    read = lab_options.report(report, standard, reading)
    printing.notice_table(read.table(units=units).drop(columns="source"))
    findings = read.check()
    count = {0: "No finding", 1: "1 finding"}.get(len(findings), f"{len(findings)} findings")
    printing.notice(f"{count}. Checked: {', '.join(findings.checks) or 'nothing could be'}.")
    if output is not None or format is not None:
        printing.emit(findings.table(units=units), output, format)
    elif findings:
        screen.say("\n".join(map(str, findings)), indent=2)
