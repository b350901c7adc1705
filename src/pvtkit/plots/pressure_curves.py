"""Panels of results against pressure."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from pvtkit._types import UnitSystem, Values
from pvtkit.blackoil import result_columns
from pvtkit.plots.figure import new_figure
from pvtkit.units import from_si, unit_label


def label(name: str, units: UnitSystem) -> str:
    """Return the axis label of a field."""
    text = unit_label(*result_columns.COLUMNS[name], units).replace("3", "³")
    return text[0].upper() + text[1:]


def draw(
    panels: list[Any],
    P: Values,
    curves: Mapping[str, Values],
    marked: float,
    units: UnitSystem,
    **style: Any,
) -> None:
    """Draw one SI curve in each panel, with a dotted line at the pressure `marked`."""
    for panel, (name, values) in zip(
        panels, result_columns.in_units(curves, units).items(), strict=True
    ):
        panel.plot(from_si(P, "pressure", units), values, **style)
        panel.axvline(from_si(marked, "pressure", units), color="0.4", linestyle=":")
        panel.set(xlabel=label("P", units), ylabel=label(name, units))
        if name == "bg":
            panel.set_yscale("log")


def six_panels(
    P: Values, curves: Mapping[str, Values], saturation: float, units: UnitSystem, **style: Any
) -> Figure:
    """Return a figure of six curves, with the saturation pressure marked."""
    figure, panels = new_figure(2, 3)
    draw(panels, P, curves, saturation, units, **style)
    return figure
