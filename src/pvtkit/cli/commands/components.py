"""`pvtkit components`."""

from typing import Annotated

import typer

from pvtkit.cli import options, outputs, printing
from pvtkit.units import unit_label

_CONSTANTS = {
    "molar_mass": ("M", "molar_mass"),
    "tc": ("Tc", "temperature"),
    "pc": ("Pc", "pressure"),
    "omega": ("omega", "dimensionless"),
    "zc": ("Zc", "dimensionless"),
    "tb": ("Tb", "temperature"),
    "sg": ("SG", "dimensionless"),
}


def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="NAME", help="Names, formulas or aliases; by default all."),
    ] = None,
    units: options.Units = "metric",
    output: options.Output = None,
    format: options.Format = None,
) -> None:
    """List components with their constants and the names that they answer to.

    Saved to a file and edited, the list serves as --components for other commands.

    \b
    Example:
      pvtkit components
      pvtkit components methane CO2 n-C4 --units field -o components.csv
    """
    import numpy as np
    import pandas as pd

    from pvtkit.fluids.lookup import component, list_components
    from pvtkit.units import from_si

    outputs.check(output, format)
    found = [component(name) for name in names] if names else list_components()
    frame = pd.DataFrame({"name": [item.name for item in found]})
    for key, (label, quantity) in _CONSTANTS.items():
        values = np.array([getattr(item, key) for item in found], dtype=float)
        frame[unit_label(label, quantity, units)] = np.round(from_si(values, quantity, units), 10)
    frame["family"] = [item.family for item in found]
    frame["aliases"] = ["; ".join(item.aliases) for item in found]
    printing.emit(frame, output, format)
