"""Shorthand for declaring this package's specs."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pvtkit as pvt

Limits = tuple[float, float] | None

STUDY = "Boudjellali (1991)"
PURE_COMPOUNDS = "Pure hydrocarbons from `chemicals`"

_MEANINGS = {
    "T": "Temperature",
    "tb": "Normal boiling point; for a wide cut, the mean average",
    "tc": "Critical temperature",
    "pc": "Critical pressure",
    "vc": "Critical volume",
    "omega": "Acentric factor",
    "sg": "Specific gravity, 60/60 °F",
    "density_20": "Liquid density at 20 °C",
    "refractive_index": "Refractive index at 20 °C, sodium D line",
    "viscosity_100f": "Kinematic viscosity at 100 °F",
    "viscosity_210f": "Kinematic viscosity at 210 °F",
    "watson_k": "Watson's characterisation factor",
    "hydrogen_content": "Mass fraction of hydrogen",
    "sulfur": "Mass fraction of sulfur",
    "x": "Mole fractions",
}


def positive(unit: str = "", limits: Limits = None, **options: Any) -> pvt.Variable:
    """Return a variable that must be above zero."""
    return pvt.Variable(unit, range=limits, sign="positive", **options)


def contribution(example: str, limits: Limits = None) -> dict[str, pvt.Variable]:
    """Return the input of a method whose table of groups the caller sums."""
    text = f"Summed group contributions: {example}"
    return {"contribution": pvt.Variable(range=limits, description=text)}


def _outside_reduced(
    low: float, high: float, /, T: pvt.FloatArray, tc: pvt.FloatArray, **_: Any
) -> dict[str, Any]:
    return {f"T/tc {low:g} to {high:g}": (low * tc > T) | (high * tc < T)}


def reduced_between(low: float, high: float) -> Callable[..., dict[str, Any]]:
    """Return the `cautions` of a method that holds over a span of reduced temperature."""
    return partial(_outside_reduced, low, high)


def known(
    expected: float, source: str, tolerance: float, output: str | None = None, /, **inputs: Any
) -> pvt.ReferenceValue:
    """Return a reference value, in the spec's own units."""
    return pvt.ReferenceValue(
        inputs=inputs, expected=expected, source=source, rel_tolerance=tolerance, output=output
    )


def spec(
    kind: str,
    name: str,
    function: Callable[..., Any],
    inputs: Mapping[str, pvt.Variable],
    output: pvt.Variable | Mapping[str, pvt.Variable],
    *checks: pvt.ReferenceValue,
    **metadata: Any,
) -> pvt.CorrelationSpec:
    """Return a spec, described by the first line of the function's docstring unless told."""
    metadata.setdefault("description", (function.__doc__ or "").partition("\n")[0].rstrip("."))
    metadata.setdefault("validation", PURE_COMPOUNDS)
    return pvt.CorrelationSpec(
        kind=kind,
        name=name,
        function=function,
        inputs={key: _described(key, variable) for key, variable in inputs.items()},
        output=output,
        reference_values=checks,
        **metadata,
    )


def _described(name: str, variable: pvt.Variable) -> pvt.Variable:
    if variable.description or name not in _MEANINGS:
        return variable
    return replace(variable, description=_MEANINGS[name])
