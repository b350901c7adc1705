"""Constant-composition expansion: nothing leaves the cell."""

from dataclasses import dataclass

import numpy as np

from pvtkit._types import FloatArray, Values
from pvtkit.lab.cell import Cell
from pvtkit.lab.experiment import Experiment, shared_fields
from pvtkit.models.arguments import PENG_ROBINSON, AnyModel, FluidOrModel
from pvtkit.models.correlation_set import CorrelationSource


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Expansion(Experiment):
    """A constant-composition expansion, with the fields of `pvtkit.lab.experiment.Experiment` too.

    Attributes:
        relative_volume, liquid_volume: The whole volume and the liquid's, each over the cell's at
            the saturation pressure.
        vapor_fraction: Moles of gas per mole of feed.
        y_function: (Psat/P − 1)/(`relative_volume` − 1) below the saturation pressure; else NaN.
        compressibility: Isothermal, 1/Pa, from the saturation pressure up; else NaN.
    """

    relative_volume: FloatArray
    liquid_volume: FloatArray
    vapor_fraction: FloatArray
    y_function: FloatArray
    compressibility: FloatArray

    _COLUMNS = ("relative_volume", "liquid_volume", "y_function", "compressibility")


def constant_composition_expansion(
    fluid: FluidOrModel,
    *,
    T: Values,
    P: Values = None,
    model: AnyModel = PENG_ROBINSON,
    viscosity_model: CorrelationSource | None = None,
) -> Expansion:
    """Expand an oil or a condensate at `T` through the pressures `P`.

    The rows fall in pressure, and the saturation pressure is added to them. Left out, `P` runs
    from 1.5 to 0.1 times that. A `model` given by name runs with its volume shift. A bound model
    or a tuned result, as `fluid` or as `model`, is used exactly as bound. `viscosity_model` is a
    "compositional_viscosity" correlation, named or bound, to replace the model's own.

    >>> cce = constant_composition_expansion({"C1": 40, "nC10": 60}, T="80 degC", P="50 bar")
    >>> cce.relative_volume.round(2).tolist()
    [1.0, 1.85]
    """
    cell = Cell.filled(fluid, T, model, viscosity_model)
    steps = cell.run(cell.pressures(P))
    volume = (steps.liquid.volume + steps.vapor.volume) / cell.saturation_volume
    below = steps.P < cell.saturation.P
    y_function, compressibility = np.full((2, len(volume)), np.nan)
    y_function[below] = (cell.saturation.P / steps.P[below] - 1) / (volume[below] - 1)
    compressibility[~below] = cell.model.state(
        P=steps.P[~below], T=cell.T, root="liquid"
    ).isothermal_compressibility
    return Expansion(
        relative_volume=volume,
        liquid_volume=steps.liquid.volume / cell.saturation_volume,
        vapor_fraction=steps.vapor.moles,
        y_function=y_function,
        compressibility=compressibility,
        **shared_fields(cell, steps),
    )
