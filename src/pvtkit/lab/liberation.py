"""Differential liberation: all the gas leaves the cell at each step."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pvtkit._types import FloatArray, Values
from pvtkit.characterization.gravity import api_from_sg
from pvtkit.errors import InputError, NoSolutionError
from pvtkit.lab.cell import Cell, Phase, Steps
from pvtkit.lab.experiment import Experiment, shared_fields
from pvtkit.lab.train import gas_volume
from pvtkit.models import arguments
from pvtkit.models.arguments import PENG_ROBINSON, STANDARD, AnyModel, Conditions, FluidOrModel
from pvtkit.models.correlation_set import CorrelationSource
from pvtkit.units import AIR_MOLAR_MASS, GAS_CONSTANT, WATER_DENSITY

# A laboratory's "0 psig" is the standard pressure if it is this close.
_ATMOSPHERIC = 0.03
# Within 0.3 % in Rs of endlessly many.
_BLEED_STEPS = 20


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Liberation(Experiment):
    """A differential liberation, with the fields of `pvtkit.lab.experiment.Experiment` too.

    The residual oil is what the last step leaves, at standard conditions. Until a condensate
    splits, all of it counts as the oil.

    Attributes:
        rs: The standard volume of gas still dissolved per volume of residual oil, m³/m³.
        bo: The oil's volume per volume of residual oil, m³/m³.
        bt: As `bo`, with all the gas let out so far, at the step's `bg`.
        bg: Cell volume per standard volume of the gas let out at each step, m³/m³.
        gas_gravity: Of that gas; air is 1.
        produced: The moles let out so far per mole of feed.
        residual_density, residual_api: The residual oil's density, kg/m³, and its gravity, °API.
    """

    rs: FloatArray
    bo: FloatArray
    bt: FloatArray
    bg: FloatArray
    gas_gravity: FloatArray
    produced: FloatArray
    residual_density: float
    residual_api: float

    _COLUMNS = ("rs", "bo", "bt", "bg", "gas_gravity")


def differential_liberation(
    fluid: FluidOrModel,
    *,
    T: Values,
    P: Values = None,
    model: AnyModel = PENG_ROBINSON,
    viscosity_model: CorrelationSource | None = None,
    standard: Conditions = STANDARD,
    bleed: bool | None = None,
) -> Liberation:
    """Lower the pressure of an oil in steps at `T`, letting out all the gas at each.

    The arguments are those of `constant_composition_expansion`. The last step is at the `standard`
    pressure, and is added if `P` stops short of it. The residual oil is then cooled to the
    standard temperature. That last step is one flash, or with `bleed` a slow release of the gas
    as it forms, as many laboratories make it; this leaves more oil, and so lowers Rs and Bo.
    A tuned result brings its own `bleed`.

    >>> dl = differential_liberation({"C1": 40, "nC10": 60}, T="80 degC", P="50 bar")
    >>> dl.rs.round().tolist()
    [83.0, 31.0, 0.0]
    """
    cell = Cell.filled(fluid, T, model, viscosity_model)
    if bleed is None:
        bleed = any(getattr(each, "bleed", False) for each in (fluid, model))
    steps, own = liberate(cell, P, arguments.point(standard, "standard"), bleed=bleed)
    return Liberation(**own, **shared_fields(cell, steps))


def _all_vapor(vapor_moles: float, *_: float) -> float:
    return vapor_moles


def _bled(cell: Cell, P: FloatArray) -> Steps:
    """Take the last step in many small ones, and report their gas as that of one."""
    last = len(P) - 1
    small = np.geomspace(P[-2], P[-1], _BLEED_STEPS + 1)[1:]
    fine = cell.run(np.concatenate([P[:last], small]), vent=_all_vapor)
    rows = np.append(np.arange(last), len(fine.P) - 1)
    liquid, vapor = (Phase(*(part[rows] for part in phase)) for phase in (fine.liquid, fine.vapor))
    removed, gas = fine.removed[rows], fine.vapor.amounts[last:].sum(axis=0)
    if gas.any():
        removed[last] = vapor.moles[last] = gas.sum()
        vapor.x[last] = gas / gas.sum()
        vapor.molar_volume[last] = cell.molar_volume(P[last], vapor.x[last])
    return Steps(P, liquid, vapor, removed, None if fine.water is None else fine.water[rows])


def liberate(
    cell: Cell, P: Values, base: tuple[float, float], *, bleed: bool
) -> tuple[Steps, dict[str, Any]]:
    """Return the steps, and the fields that only a `Liberation` has."""
    grid = cell.pressures(P, lowest=base[0])
    if grid[-1] < (1 - _ATMOSPHERIC) * base[0]:
        what = "The saturation pressure" if grid[-1] == cell.saturation.P else "The lowest P"
        raise InputError(
            f"{what}, {grid[-1] / 1e5:.5g} bar, is below the standard pressure at which a "
            "liberation ends."
        )
    if grid[-1] > (1 + _ATMOSPHERIC) * base[0]:
        grid = np.append(grid, base[0])
    is_bled = bleed and grid[-1] < cell.saturation.P
    steps = _bled(cell, grid) if is_bled else cell.run(grid, vent=_all_vapor)
    if not steps.liquid.moles[-1]:
        raise NoSolutionError(
            "No liquid is left at the standard pressure, so there is no residual oil to refer "
            "the results to. A fluid this light calls for constant-volume depletion."
        )
    residue = steps.liquid.x[-1]
    z = cell.model.z(P=base[0], T=base[1], x=residue, root="liquid")
    molar_volume = z * GAS_CONSTANT * base[1] / base[0]
    volume, density = steps.liquid.moles[-1] * molar_volume, residue @ cell.masses / molar_volume
    produced, split = steps.removed.cumsum(), grid < cell.saturation.P
    rs = gas_volume(produced[-1] - produced, base) / volume
    bo = (steps.liquid.volume + np.where(split, 0, steps.vapor.volume)) / volume
    bg = steps.vapor.molar_volume / gas_volume(1.0, base)
    return steps, {
        "rs": rs,
        "bo": bo,
        "bt": bo + np.where(produced > 0, (rs[0] - rs) * bg, 0),
        "bg": bg,
        "gas_gravity": steps.vapor.x @ cell.masses / AIR_MOLAR_MASS,
        "produced": produced,
        "residual_density": float(density),
        "residual_api": float(api_from_sg(density / WATER_DENSITY)),
    }
