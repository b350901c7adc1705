"""The `pvtkit` command: finds the subcommands, and turns errors and warnings into messages."""

import importlib
import os
import pkgutil
import sys
import warnings
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from pvtkit._version import __version__
from pvtkit.cli import commands, help_pages, screen
from pvtkit.cli.exit_status import EXIT_BAD_INPUT, EXIT_FAILED_CHECK
from pvtkit.errors import ConvergenceError, PvtError, PvtWarning, did_you_mean

_WIDEST_HELP = 100
_SETTINGS: dict[str, Any] = {
    "pretty_exceptions_enable": False,
    # Plain help keeps "[psia]" from being read as markup, and examples as they can be pasted.
    "rich_markup_mode": None,
    "context_settings": {"help_option_names": ["-h", "--help"]},
}


class _Commands(TyperGroup):
    """Imports only the command that runs."""

    def make_context(self, *arguments: Any, **settings: Any) -> Any:
        # Left to itself, Typer writes help at least 50 columns wide.
        width = min(screen.width(sys.stdout) or 80, _WIDEST_HELP) - 2
        return super().make_context(*arguments, terminal_width=width, **settings)

    def list_commands(self, ctx: Any) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in (known := self.list_commands(ctx)):
            if ctx.resilient_parsing:
                return None
            ctx.fail(f"No such command {cmd_name!r}.{did_you_mean(cmd_name, known)}")
        command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        holder = typer.Typer(add_completion=False, **_SETTINGS)
        if isinstance(command, typer.Typer):
            for member in command.registered_commands:
                member.cls = help_pages.Command
            holder.add_typer(command, name=cmd_name)
        else:
            holder.command(cmd_name, cls=help_pages.Command)(command)
        return typer.main.get_group(holder).commands[cmd_name]

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        rows = [
            (name, (name, self.get_command(ctx, name).get_short_help_str(limit=200)))
            for name in self.list_commands(ctx)
        ]
        help_pages.write_groups(formatter, rows, help_pages.JOBS, "Commands")

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            # `pvtkit ... | head` is no error, but Typer would exit with 1, and Python would
            # complain when it flushes stdout.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(0)


app = typer.Typer(cls=_Commands, no_args_is_help=True, **_SETTINGS)


def _print_version(wanted: bool) -> None:
    if wanted:
        from pvtkit.kernels.backend import describe_backend

        typer.echo(f"pvtkit {__version__} ({describe_backend()})")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Show version and backend."
        ),
    ] = False,
) -> None:
    """Petroleum-fluid PVT: Z-factors, phase behaviour, black oil and heavy fractions.

    Results go to stdout and notices to stderr. Tables fit the terminal, or COLUMNS; --format csv
    gives every digit. Exit status: 0 on success, 1 for a failed check, 2 for bad input.

    \b
    Example:
      pvtkit demo
    """


def main(arguments: list[str] | None = None) -> None:
    """Run the command line and exit with its status."""
    shown: set[str] = set()

    def show_once(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            screen.notice(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", PvtWarning)
        warnings.showwarning = show_once
        try:
            app(arguments, prog_name="pvtkit")
        except (PvtError, OSError) as error:
            screen.notice(f"error: {error}")
            sys.exit(EXIT_FAILED_CHECK if isinstance(error, ConvergenceError) else EXIT_BAD_INPUT)
