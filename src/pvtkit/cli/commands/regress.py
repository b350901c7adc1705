"""`pvtkit regress`."""

from typing import Annotated

import typer

from pvtkit.cli import analysis_options as shared
from pvtkit.cli import inputs, options, printing
from pvtkit.cli.exit_status import EXIT_FAILED_CHECK
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions

_WORST_ON_SCREEN = 10


@shared.with_flags
def command(
    file: shared.File,
    model: options.Model,
    target: shared.Target = None,
    rtol: Annotated[
        float, typer.Option("--rtol", metavar="NUMBER", help="The relative tolerance.")
    ] = 1e-6,
    atol: Annotated[
        str | None,
        typer.Option(
            "--atol", metavar="VALUE", help="An absolute tolerance, with its unit if any."
        ),
    ] = None,
    worst: Annotated[
        int | None,
        typer.Option(
            "--worst", metavar="N", min=1, help="Rows to give: by default 10 on screen, else all."
        ),
    ] = None,
    names: Annotated[
        list[str] | None,
        typer.Option("--names", metavar="NAMES", help="A workspace's components: 'C1,C2,N2'."),
    ] = None,
    root: options.Root = "stable",
    parameter: options.Parameters = None,
    pseudo_critical: shared.PseudoCritical = None,
    P: options.Pressure = None,
    T: options.Temperature = None,
    normalize: options.Normalize = False,
    flags: shared.Flags = shared.DEFAULT_FLAGS,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> None:
    """Check a model against a MATLAB or Octave result (to tune a fluid, see `tune`).

    This adjusts nothing. To tune an equation of state to a laboratory report, use `pvtkit tune`;
    to fit a model's parameters to a table, `pvtkit fit`.

    A workspace gives the conditions, compositions, constants and kij. --rename 'Zpr=z' says what
    a variable is and --unit 'P=psia' gives its unit. The worst rows come first, and the exit
    status is 1 if the two differ.

    \b
    Example:
      pvtkit regress example:mln/pr_workspace.mat -m pr-mln
      pvtkit regress example:mln/pr_workspace.mat -m pr --unit P=psia --unit T=degR --rtol 5e-4
    """
    from pvtkit.analysis.regression import regress

    flags.check_outputs(file, [model])
    result = regress(
        model,
        inputs.source(file),
        target=target,
        rtol=rtol,
        atol=atol or 0.0,
        root=root,
        parameters=inputs.parameters(parameter),
        pseudo_critical=pseudo_critical,
        names=shared.listed(names) or None,
        **flags.for_models,
        **flags.for_reading(reading, P, T, normalize),
    )
    if result.notes:
        printing.notice(f"Read {'; '.join(result.notes)}.")
    if worst is None and flags.output is None and flags.format in (None, "table"):
        worst = _WORST_ON_SCREEN
    flags.emit(result.table(units=flags.units).iloc[:worst])
    printing.notice(f"{'PASS' if result else 'FAIL'}: {result.summary}")
    printing.report_bad_rows(result.problems, result._bad.count)
    if not result:
        raise typer.Exit(EXIT_FAILED_CHECK)
