"""Constant-volume depletion: gas leaves until the cell is back to its volume at saturation."""

from dataclasses import dataclass
from typing import Any

from pvtkit._types import FloatArray, Values
from pvtkit.lab.cell import Cell, Steps
from pvtkit.lab.experiment import Experiment, shared_fields
from pvtkit.models.arguments import PENG_ROBINSON, AnyModel, FluidOrModel
from pvtkit.models.correlation_set import CorrelationSource
from pvtkit.units import AIR_MOLAR_MASS


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Depletion(Experiment):
    """A constant-volume depletion, with the fields of `pvtkit.lab.experiment.Experiment` too.

    Attributes:
        liquid_volume: The liquid's volume over the cell's at the saturation pressure.
        produced: The moles let out so far per mole of feed.
        two_phase_z: Z of all that stays in the cell, as a gas material balance needs it.
        gas_gravity: Of the gas at each step; air is 1.
    """

    liquid_volume: FloatArray
    produced: FloatArray
    two_phase_z: FloatArray
    gas_gravity: FloatArray

    _COLUMNS = ("liquid_volume", "produced", "two_phase_z", "gas_gravity")


def constant_volume_depletion(
    fluid: FluidOrModel,
    *,
    T: Values,
    P: Values = None,
    model: AnyModel = PENG_ROBINSON,
    viscosity_model: CorrelationSource | None = None,
) -> Depletion:
    """Deplete a condensate or an oil at `T`, letting out the gas that no longer fits at each step.

    The arguments are those of `constant_composition_expansion`.

    >>> gas = {"C1": 85, "C3": 10, "nC10": 5}
    >>> cvd = constant_volume_depletion(gas, T="100 degC", P=["200 bar", "100 bar"])
    >>> cvd.produced.round(2).tolist()
    [0.0, 0.18, 0.58]
    """
    cell = Cell.filled(fluid, T, model, viscosity_model)
    steps, own = deplete(cell, cell.pressures(P))
    return Depletion(**own, **shared_fields(cell, steps))


def deplete(cell: Cell, P: FloatArray) -> tuple[Steps, dict[str, Any]]:
    """Return the steps, and the fields that only a `Depletion` has."""

    def excess(moles: float, molar_volume: float, liquid_volume: float) -> float:
        return min(max(moles - (cell.saturation_volume - liquid_volume) / molar_volume, 0), moles)

    steps = cell.run(P, vent=excess)
    produced = steps.removed.cumsum()
    kept = steps.vapor._replace(moles=steps.vapor.moles - steps.removed)
    return steps, {
        "liquid_volume": steps.liquid.volume / cell.saturation_volume,
        "produced": produced,
        "two_phase_z": cell.z(steps.P, (steps.liquid.volume + kept.volume) / (1 - produced)),
        "gas_gravity": steps.vapor.x @ cell.masses / AIR_MOLAR_MASS,
    }
