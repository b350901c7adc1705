"""A column's pressure, density, gas-oil ratio and composition against depth."""

import numpy as np
from matplotlib.figure import Figure

from pvtkit._types import FloatArray, UnitSystem
from pvtkit.lab.gradient import Gradient
from pvtkit.plots.figure import axis_label, new_figure, plain
from pvtkit.units import from_si

_COMPONENTS_SHOWN = 5


def gradient_plot(column: Gradient, *, units: UnitSystem = "metric") -> Figure:
    """Plot a compositional gradient, with its contact and the components that vary most."""
    figure, panels = new_figure(2, 2)
    pressure, density, gor, composition = panels

    def profile(name: str) -> FloatArray:
        """Return a field from top to bottom, with both sides of the contact in their place."""
        values: FloatArray = getattr(column, name)[order]
        if column._sides is None:
            return values
        place = np.count_nonzero(~column.is_oil)
        return np.insert(values, place, getattr(column._sides, name), axis=0)

    order = np.argsort(column.depths)
    depths, x = from_si(profile("depths"), "length", units), profile("x")
    for axes, name, quantity, label, style in (
        (pressure, "P", "pressure", "Pressure", "C0-"),
        (pressure, "saturation_pressure", "pressure", "Pressure", "C3--"),
        (density, "density", "density", "Density", "C0-"),
        (gor, "gor", "gas_oil_ratio", "GOR", "C0-"),
    ):
        legend = "reservoir" if name == "P" else "saturation"
        axes.plot(from_si(profile(name), quantity, units), depths, style, label=legend)
        axes.set_xlabel(axis_label(label, quantity, units))
    density.locator_params(axis="x", nbins=4)  # a narrow range has long labels
    ratios = column.gor[np.isfinite(column.gor) & (column.gor > 0)]
    if ratios.size and ratios.max() > 20 * ratios.min():
        gor.set_xscale("log")
    varied = np.sort(np.argsort(-np.ptp(x, axis=0))[:_COMPONENTS_SHOWN])
    lines = composition.plot(100 * x[:, varied], depths)
    composition.set_xlabel("Mol %")
    for axes in panels:
        if column.contact is not None:
            height = from_si(column.contact, "length", units)
            axes.axhline(height, color="k", linestyle=":", label="gas-oil contact")
        axes.set_ylabel(axis_label("Depth", "length", units))
        axes.invert_yaxis()
    pressure.legend(fontsize="small")
    composition.legend(lines, [plain(column.components[i]) for i in varied], fontsize="small")
    figure.suptitle("Compositional gradient")
    return figure
