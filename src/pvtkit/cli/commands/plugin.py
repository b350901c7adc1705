"""`pvtkit plugin`: start a plugin, and check one."""

import shlex
from collections import Counter
from pathlib import Path
from typing import Annotated, Literal

import typer

from pvtkit.cli import screen
from pvtkit.cli.exit_status import EXIT_FAILED_CHECK

_MOST_SHOWN_IN_FULL = 40

command = typer.Typer(no_args_is_help=True)


@command.callback()
def _group() -> None:
    """Start a plugin from a template, or check models and plugins.

    \b
    Example:
      pvtkit plugin new my-eos --kind cubic
      pvtkit plugin check pr
    """


@command.command()
def new(
    name: Annotated[
        str,
        typer.Argument(metavar="NAME", help="The folder to create; it names the model too."),
    ],
    kind: Annotated[
        Literal["cubic", "helmholtz", "correlation", "components"],
        typer.Option("--kind", help="What the plugin provides."),
    ] = "cubic",
) -> None:
    """Write an installable package with a working model, a test and a README.

    \b
    Example:
      pvtkit plugin new my-bubble-point --kind correlation
    """
    from pvtkit.cli.scaffold import write_plugin

    folder = Path(name)
    plugin = write_plugin(folder, kind)
    # Without a leading ./ pip would look for a package of that name on its index.
    path = shlex.quote(str(folder) if folder.is_absolute() else f"./{folder}")
    screen.say(f"Wrote the {kind} plugin {plugin!r} to {path}. Next:")
    typer.echo(f"  pip install -e {path}\n  pvtkit plugin check {plugin}")


@command.command()
def check(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="A model, a plugin, a package or a saved .toml. By default, everything.",
        ),
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option("--kind", metavar="KIND", help="Only models of one kind, such as eos."),
    ] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="List every check, however many there are.")
    ] = False,
) -> None:
    """Check metadata, units, arrays, NaN, thermodynamics, backends and reference values.

    A failure says what is wrong and at which state, and makes the exit status 1.

    \b
    Example:
      pvtkit plugin check pr
      pvtkit plugin check --kind bubble_point
    """
    from pvtkit.testing.runner import run_checks

    results = run_checks(name, kind=kind)
    in_full = verbose or len(results) <= _MOST_SHOWN_IN_FULL
    heading = None
    for result in results:
        if in_full or result.status == "failed" or "cannot be traced" in result.message:
            if heading != (heading := f"{result.kind} {result.name}"):
                typer.echo(heading)
            status = "FAILED" if result.status == "failed" else result.status
            detail = f": {result.message}" if result.message else ""
            screen.say(f"  {status:8}{result.check}{detail}", indent=8)
    counts = Counter(result.status for result in results)
    ending = f"{counts['failed']} FAILED" if counts["failed"] else "all well"
    screen.say(f"{counts['passed']} checks passed, {counts['skipped']} did not apply; {ending}.")
    if counts["failed"]:
        raise typer.Exit(EXIT_FAILED_CHECK)
