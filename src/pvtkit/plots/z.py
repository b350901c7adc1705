"""Z against pressure."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from pvtkit._types import FloatArray, UnitSystem, Values
from pvtkit.errors import InputError
from pvtkit.plots.figure import axis_label, new_figure, plain
from pvtkit.units import from_si, parse_unit, to_si, unit_of

_MOST_ISOTHERMS = 12
_MOST_PANELS = 3
_STYLES = ("-", "--", ":", "-.")


def z_plot(
    z: Mapping[str, Values],
    *,
    P: Values,
    T: Values,
    units: UnitSystem = "metric",
    temperature_unit: str | None = None,
) -> Figure:
    """Plot isotherms of Z, given by model name at the points `P` and `T`.

    With several models, a last panel shows how far each lies from the first, at every
    temperature. `temperature_unit` overrides that of `units` in the labels.
    """
    if not z:
        raise InputError("z must map at least one model's name to its values of Z.")
    arrays = (to_si(P, "pressure", name="P"), to_si(T, "temperature", name="T"), *z.values())
    try:
        pressure, temperature, *values = (a.ravel() for a in np.broadcast_arrays(*arrays))
    except ValueError as error:
        raise InputError(f"P, T and each Z must broadcast together: {error}") from None
    curves = dict(zip(map(plain, z), values, strict=True))
    unit = parse_unit(temperature_unit or unit_of("temperature", units), "temperature")
    levels = np.unique(temperature[~np.isnan(temperature)])
    isotherms = {
        f"{(level - unit.offset) / unit.scale:.6g} {unit.name.replace('deg', '°')}": temperature
        == level
        for level in levels[: _MOST_ISOTHERMS + 1]
    }
    shown = from_si(pressure, "pressure", units)
    is_sweep = 0 < len(levels) <= _MOST_ISOTHERMS and all(
        1 < len(np.unique(shown[rows])) == rows.sum() for rows in isotherms.values()
    )
    label = axis_label("Pressure", "pressure", units)
    if is_sweep:
        figure = _lines(shown, curves, isotherms)
    elif len(np.unique(shown[~np.isnan(shown)])) > 1:
        figure = _points(shown, curves)
    else:
        figure, label = _points(np.arange(1.0, len(shown) + 1), curves), "Row"
    for panel in figure.axes:
        panel.set_xlabel(label)
        panel.legend(fontsize="small", ncols=1 + len(panel.get_legend_handles_labels()[1]) // 7)
    return figure


def _points(along: FloatArray, curves: Mapping[str, FloatArray]) -> Figure:
    figure, (panel,) = new_figure()
    for name, z in curves.items():
        panel.plot(along, z, "o", markersize=4, label=name)
    panel.set_ylabel("Z")
    return figure


def _lines(
    pressure: FloatArray, curves: Mapping[str, FloatArray], isotherms: Mapping[str, Any]
) -> Figure:
    """Draw a few isotherms on a panel each; more share one, by colour, with a dash per model."""
    first, *others = curves
    separate = bool(others) and len(isotherms) <= _MOST_PANELS
    figure, panels = new_figure(1, (len(isotherms) if separate else 1) + bool(others))
    # With one isotherm, a difference looks like its model's curve and needs no other key.
    is_single = len(isotherms) == 1
    styles = dict(zip(curves, cycle(_STYLES)))
    for level, (label, mask) in enumerate(isotherms.items()):
        rows = np.flatnonzero(mask)[np.argsort(pressure[mask])]
        panel = panels[level if separate else 0]
        panel.set(ylabel="Z", title=label if separate else ", ".join(curves))
        for number, (name, z) in enumerate(curves.items()):
            text = name if separate else None if number else label
            color = f"C{number if separate else level}"
            panel.plot(pressure[rows], z[rows], styles[name], label=text, color=color)
            if not number:
                continue
            style = styles[name] if is_single or len(others) > 1 else "-"
            if not is_single:
                text = label if number == 1 else None
                color = f"C{level + len(curves) * separate}"
            difference = np.abs(z - curves[first])[rows]
            panels[-1].plot(pressure[rows], difference, style, label=text, color=color)
    for name in curves if others and not separate else ():
        panels[0].plot([], [], styles[name], color="black", label=name)
    for name in others if len(others) > 1 and not is_single else ():
        panels[-1].plot([], [], styles[name], color="black", label=name)
    if others:
        other = others[0] if len(others) == 1 else "model"
        panels[-1].set(ylabel=f"|Z {first} − Z {other}|", title="Difference")
    return figure
