"""A separator train, from the reservoir to the stock tank."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pvtkit._types import FloatArray, UnitSystem, Values
from pvtkit.arrays.points import shaped
from pvtkit.arrays.ranges import Reasons
from pvtkit.blackoil import result_columns
from pvtkit.characterization.gravity import api_from_sg
from pvtkit.display.columns import Column, frame
from pvtkit.display.fields import Fields
from pvtkit.display.result import UNKNOWN, ModelResult, Provenance
from pvtkit.display.view import SHOWN, View, frame_grid
from pvtkit.errors import InputError, NoSolutionError, warn
from pvtkit.lab.three_phases import drained, is_wet
from pvtkit.lab.train import EquationOfState, gas_volume, phase_method, read_stages, run_train
from pvtkit.models import arguments
from pvtkit.models.arguments import PENG_ROBINSON, STANDARD, AnyModel, Conditions, FluidOrModel
from pvtkit.models.correlation import Correlation
from pvtkit.models.correlation_set import announce
from pvtkit.units import AIR_MOLAR_MASS, GAS_CONSTANT, WATER_DENSITY, WATER_MOLAR_MASS

if TYPE_CHECKING:
    import pandas as pd

# Of a mole of fresh water at standard conditions, which a cubic gives poorly.
_WATER_VOLUME = WATER_MOLAR_MASS / WATER_DENSITY


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Stage(ModelResult):
    """One vessel of a `Separation`.

    Attributes:
        P, T: Pa and K.
        vapor_fraction: Moles of gas per mole of the vessel's own feed.
        gas_moles, water_moles: The gas and the liquid water let out here, per mole of reservoir
            fluid.
        gor: That gas's standard volume per volume of stock-tank oil, m³/m³.
        gas_gravity: Air is 1; NaN where no gas comes off.
        x, y, k: Mole fractions of its oil and of its gas, and the K-values; component axis last.
    """

    P: Values
    T: Values
    vapor_fraction: Values
    gas_moles: Values
    gor: Values
    gas_gravity: Values
    x: FloatArray
    y: FloatArray
    k: FloatArray
    water_moles: Values = 0.0
    _provenance: Provenance = UNKNOWN

    @property
    def liquid_fraction(self) -> Values:
        """The moles of liquid, oil and water, that leave per mole that enters."""
        return 1 - self.vapor_fraction

    def _fields(self) -> Fields:
        columns = result_columns.facts(self, "P", "T", "vapor_fraction", "gor", "gas_gravity")
        columns += [Column("gas moles", self.gas_moles), Column("water moles", self.water_moles)]
        vectors = [Column("x", self.x), Column("y", self.y), Column("K", self.k)]
        return Fields(columns, vectors, self._provenance)

    def _view(self) -> View:
        return self._fields().view()

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return one row, or one for each train of an array."""
        return self._fields().table(units)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Separation(ModelResult):
    """What a separator train yields. Surface volumes are at standard conditions.

    Attributes:
        gor: The volume of all the gas per volume of stock-tank oil, m³/m³.
        bo: Reservoir volume, without free water, per volume of stock-tank oil, m³/m³.
        api, oil_density: The stock-tank oil's gravity, °API, and its density, kg/m³.
        gas_gravity: Of all the gas together; air is 1.
        oil_moles, water_moles: Stock-tank oil and drained water per mole of reservoir fluid.
        water_oil_ratio: The volume of that water per volume of stock-tank oil, m³/m³.
        reservoir: The pressure (Pa) and temperature (K) that `bo` is at.
        reservoir_density: The fluid's there, without free water, kg/m³.
        stages: Each `Stage`; the last is the stock tank.
        components: The names along the last axis of a stage's `x`, `y` and `k`.
    """

    gor: Values
    bo: Values
    api: Values
    gas_gravity: Values
    oil_density: Values
    oil_moles: Values
    reservoir_density: float
    reservoir: tuple[float, float]
    water_moles: Values = 0.0
    water_oil_ratio: Values = 0.0
    stages: tuple[Stage, ...]
    components: tuple[str, ...]
    _provenance: Provenance = UNKNOWN

    def _totals(self) -> list[Column]:
        return result_columns.facts(self, "gor", "bo", "api", "gas_gravity", "oil_density")

    def _view(self) -> View:
        if np.ndim(self.gor):
            return Fields(self._totals(), (), self._provenance).view()
        stages = self.table(units=SHOWN).iloc[:-1].dropna(axis="columns", how="all")
        return View(facts=self._totals(), tables=[frame_grid(stages)])

    def _labels(self) -> list[str]:
        if np.ndim(self.gor):
            raise InputError("A table shows one train; for arrays of stages, read the fields.")
        return [*map(str, range(1, len(self.stages))), "tank"]

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each stage, and one for the whole train."""
        labels = [*self._labels(), "total"]
        values = {
            name: np.array([getattr(row, name, np.nan) for row in (*self.stages, self)])
            for name in ("P", "T", "vapor_fraction", "gor", "gas_gravity", "bo", "api")
        }
        values["vapor_fraction"][-1] = 1 - self.oil_moles - self.water_moles
        table = result_columns.frame(values, units)
        if self.water_moles:
            moles = np.array([*(stage.water_moles for stage in self.stages), self.water_moles])
            table["water-oil ratio"] = self.water_oil_ratio * moles / self.water_moles
        table.insert(0, "stage", labels)
        return table

    def compositions(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return the mole fractions of each stage's liquid and gas, a row for each component."""
        columns = [Column("component", self.components)]
        for label, stage in zip(self._labels(), self.stages, strict=True):
            gas = np.where(stage.vapor_fraction > 0, stage.y, np.nan)
            columns += [Column(f"liquid {label}", stage.x), Column(f"gas {label}", gas)]
        return frame(columns, units)


class Plant:
    """A reservoir fluid and a model, ready to try any stages."""

    def __init__(
        self,
        fluid: FluidOrModel,
        reservoir: Conditions,
        model: AnyModel | Correlation,
        standard: Conditions,
    ) -> None:
        self.method = phase_method(fluid, model)
        self.fluid = self.method.fluid
        self._provenance = Provenance(self.method.name, self.fluid.names)
        if isinstance(self.method, EquationOfState):
            self._provenance = self.method.model._provenance
        self.standard = arguments.point(standard, "standard")
        P, T = arguments.pair(reservoir, "reservoir")
        if P is None:
            if not isinstance(self.method, EquationOfState):
                raise InputError(f"{self.method.name!r} has no saturation pressure; give one.")
            T = arguments.point((self.standard[0], T), "reservoir")[1]
            P = self.method.model.saturation_pressure(T=T)
        self.reservoir = arguments.point((P, T), "reservoir")
        self._outside: Reasons = {}
        x, water = self.fluid.x, 0.0
        if isinstance(self.method, EquationOfState) and is_wet(self.fluid):
            x, water = drained(self.method.model, *self.reservoir)
        molar_volume = self._reservoir_volume(*self.reservoir, x)
        self._volume = (1 - water) * molar_volume
        self._density = float(x @ self.fluid.molar_masses / molar_volume)

    def _reservoir_volume(self, P: float, T: float, x: FloatArray) -> float:
        method = self.method
        # A matched or rounded saturation pressure may lie a hair inside the envelope.
        if isinstance(method, EquationOfState):
            if is_wet(self.fluid):
                split = method.flash(np.array([1.001 * P]), np.array([T]), x[None], {})
                splits = split.vapor_fraction[0] > 0 < split.liquid_fraction[0]
            else:
                splits = method.model.phase_count(P=1.001 * P, T=T) > 1
            volume = method.model.z(P=P, T=T, x=x) * GAS_CONSTANT * T / P
        else:
            # K-values can tell only within a stated range of pressure.
            flash = method.flash(np.array([1.001 * P]), np.array([T]), x[None], {})
            splits = P <= method.highest_pressure < np.inf and flash.vapor_fraction[0] > 0
            volume = method.liquid_volume(P, T, x, self._outside)[0]
        if splits:
            warn(
                f"{method.name!r} finds two phases at the reservoir's {P / 1e5:.5g} bar; Bo is for "
                "the fluid kept as one. If that pressure is a measured saturation pressure, match "
                "an equation of state to it first."
            )
        return float(volume)

    def run(self, stages: FloatArray, *, quiet: bool = False) -> Separation:
        """Separate the fluid in `stages`, as `read_stages` gives them."""
        shape, masses, outside = stages.shape[2:], self.fluid.molar_masses, dict(self._outside)
        flat = stages.reshape(*stages.shape[:2], -1)
        made = run_train(self.method, self.fluid.x[None], flat, self.standard, outside)
        if not quiet:
            if (made.oil_moles == 0).any():
                raise NoSolutionError(
                    "No liquid reaches the stock tank, so there is no GOR, Bo or API: in these "
                    "stages the fluid is a dry gas."
                )
            announce(outside, flat.shape[-1])

        with np.errstate(divide="ignore", invalid="ignore"):
            gor = gas_volume(made.gas_moles, self.standard) / made.oil_volume
            gravity = made.y @ masses / AIR_MOLAR_MASS
            density = made.oil_moles * (made.x[-1] @ masses) / made.oil_volume
            totals = {
                "gor": gor.sum(axis=0),
                "bo": self._volume / made.oil_volume,
                "api": api_from_sg(density / WATER_DENSITY),
                "gas_gravity": (gravity * made.gas_moles).sum(axis=0) / made.gas_moles.sum(axis=0),
                "oil_density": density,
                "oil_moles": made.oil_moles,
                "water_moles": (water := made.water_moles.sum(axis=0)),
                "water_oil_ratio": water * _WATER_VOLUME / made.oil_volume,
            }
        by_stage = result_columns.fields(
            made, ("P", "T", "vapor_fraction", "gas_moles", "water_moles", "x", "y", "k")
        )
        by_stage |= {"gor": gor, "gas_gravity": np.where(made.gas_moles > 0, gravity, np.nan)}
        return Separation(
            **{name: shaped(values, shape) for name, values in totals.items()},
            reservoir_density=self._density,
            reservoir=self.reservoir,
            stages=tuple(
                Stage(
                    **{name: shaped(values[i], shape) for name, values in by_stage.items()},
                    _provenance=self._provenance,
                )
                for i in range(len(gor))
            ),
            components=self.fluid.names,
            _provenance=self._provenance,
        )


def separator(
    fluid: FluidOrModel,
    *,
    reservoir: Conditions,
    stages: Sequence[Conditions],
    model: AnyModel | Correlation = PENG_ROBINSON,
    standard: Conditions = STANDARD,
) -> Separation:
    """Flash a reservoir fluid through `stages`, each a (P, T), to get its GOR, Bo and API gravity.

    A last stage within 10 % of the standard pressure is the stock tank; otherwise a tank at the
    `standard` conditions (1 atm, 60 °F) is added. Gas and oil volumes are at those conditions.
    Stages may hold arrays, which broadcast. Bo is at the `reservoir` (P, T), where a pressure of
    None means the model's saturation pressure.

    `model` is an equation of state, which runs with its volume shift, or a K-value correlation
    such as "standing", which runs with Standing and Katz's densities. A bound model, a bound
    correlation or a tuned result is used exactly as bound. Each stage drains its liquid water.

    >>> oil = {"C1": 30, "C3": 10, "nC10": 60}
    >>> result = separator(oil, reservoir=("200 bar", "80 degC"), stages=[("8 bar", "25 degC")])
    >>> round(result.gor), round(result.bo, 2), len(result.stages)
    (70, 1.22, 2)
    """
    plant = Plant(fluid, reservoir, model, standard)
    return plant.run(read_stages(stages, plant.standard))
