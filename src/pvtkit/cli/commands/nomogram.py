"""`pvtkit nomogram`."""

from pathlib import Path
from typing import Annotated

import typer

from pvtkit.cli import options, outputs

_PRINT_DPI = 300
_CHARTS = (
    "A family (paraffin, olefin, naphthene, aromatic) or a composition method (ndpa, "
    "riazi-daubert-light, riazi-daubert-viscous, dermoune-chitour)."
)


def command(
    chart: Annotated[str, typer.Argument(metavar="CHART", help=_CHARTS, show_default=False)],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A .svg, .pdf or .png file.")
    ],
    units: options.Units = "metric",
) -> None:
    """Draw an A4 chart of a fraction's properties, to read with a ruler.

    A family's chart aligns 18 properties from C20 to C30, so that any one gives the others.
    A composition chart gives the paraffins, naphthenes and aromatics of a cut.

    \b
    Example:
      pvtkit nomogram paraffin -o paraffin.pdf
      pvtkit nomogram ndpa -o ndpa.svg
    """
    from pvtkit.cli.printing import notice
    from pvtkit.plots.figure import save
    from pvtkit.plots.nomograms import nomogram

    outputs.check(plot=output)
    save(nomogram(chart, units=units), output, dpi=_PRINT_DPI)
    notice(f"Wrote {output}.")
