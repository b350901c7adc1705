"""The compositional gradient of a reservoir fluid, and its gas-oil contact."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pvtkit._types import BoolArray, FloatArray, UnitSystem, Values
from pvtkit.atomic import atomic_path
from pvtkit.blackoil import depth_keywords, result_columns
from pvtkit.display.columns import Column
from pvtkit.display.result import UNKNOWN, ModelResult, Plotted, Provenance
from pvtkit.display.view import SHOWN, View, frame_grid
from pvtkit.errors import InputError, NoSolutionError, warn
from pvtkit.kernels.saturation_data import STABLE_POINT, Found
from pvtkit.lab.gravity_column import ON_BOUNDARY, GravityColumn, Interface
from pvtkit.lab.injection import SATURATION, critical_between, without_water
from pvtkit.lab.train import EquationOfState, gas_volume, read_stages, run_train
from pvtkit.models import arguments
from pvtkit.models.arguments import PENG_ROBINSON, STANDARD, AnyModel, Conditions, FluidOrModel
from pvtkit.models.base import Model
from pvtkit.units import to_si

if TYPE_CHECKING:
    import pandas as pd

_MOST_DEPTHS, _TALLEST = 100_000, 20_000.0
# Far above any geothermal gradient, so a bare number beyond this was meant in another unit.
_STEEPEST = 0.3  # K/m


class _Rows(NamedTuple):
    """The fields of `Gradient` that have a row for each depth."""

    depths: FloatArray
    P: FloatArray
    T: FloatArray
    x: FloatArray
    density: FloatArray
    saturation_pressure: FloatArray
    is_oil: BoolArray
    gor: FloatArray


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Gradient(ModelResult, Plotted):
    """A column at rest. Arrays have a row for each depth.

    Attributes:
        contact, contact_pressure: The gas-oil contact's depth, m, and pressure, Pa; None if the
            column has none.
        contact_is_saturated: If not, gas turns into oil there through a critical fluid, with no
            interface.
        depths: Measured downwards, m.
        P, T: Pa and K.
        x, components: The mole fractions, and the names of their columns.
        density: At P and T, kg/m³.
        saturation_pressure: Pa; NaN for a gas that has none.
        is_oil: True in the oil, False in the gas.
        gor: Standard volume of gas per stock-tank oil, m³/m³; infinite for a dry gas.
    """

    contact: float | None
    contact_pressure: float | None
    contact_is_saturated: bool
    depths: FloatArray
    P: FloatArray
    T: FloatArray
    x: FloatArray
    density: FloatArray
    saturation_pressure: FloatArray
    is_oil: BoolArray
    gor: FloatArray
    components: tuple[str, ...]
    # The gas and then the oil at the contact.
    _sides: _Rows | None
    _provenance: Provenance = UNKNOWN

    _PLOT = "gradient_plot"

    def _view(self) -> View:
        facts = [Column("contact", "none")]
        if self.contact is not None:
            kind = "saturated" if self.contact_is_saturated else "undersaturated"
            facts = [
                Column(f"{kind} contact", self.contact, "length"),
                Column("P there", self.contact_pressure, "pressure"),
            ]
        return View(facts=facts, tables=[frame_grid(self.table(units=SHOWN))])

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each depth."""
        names = "P", "T", "saturation_pressure", "density", "gor"
        values = {"depth": self.depths} | result_columns.fields(self, names)
        table = result_columns.frame(values, units)
        table.insert(1, "phase", np.where(self.is_oil, "oil", "gas"))
        return table

    def compositions(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return the mole fractions at each depth."""
        import pandas as pd

        fractions = pd.DataFrame(self.x, columns=self.components)
        return pd.concat([result_columns.frame({"depth": self.depths}, units), fractions], axis=1)

    def write_eclipse(
        self,
        path: str | os.PathLike[str],
        *,
        units: str,
        keywords: Sequence[str] = depth_keywords.KEYWORDS,
        title: str = "",
    ) -> None:
        """Write the tables ZMFVD, RSVD and RVVD, or some of them, in "metric" or "field" units.

        RSVD is left out if the column has no oil, and RVVD if it has no gas.
        """
        rows = [self.depths, self.x, self.gor, self.is_oil]
        if (sides := self._sides) is not None:
            apart = np.abs(self.depths - sides.depths[0]) > 2 * depth_keywords.GAP
            added = sides.depths - [depth_keywords.GAP, 0], sides.x, sides.gor, sides.is_oil
            rows = [np.concatenate([new, own[apart]]) for new, own in zip(added, rows, strict=True)]
        column = depth_keywords.Column._make(rows)
        text = depth_keywords.deck(column, self.components, keywords, units=units, title=title)
        with atomic_path(path) as draft:
            draft.write_text(text, encoding="utf-8")


class _Column:
    """A column that has been followed from its reference depth to the top and the bottom."""

    def __init__(
        self, model: Model, equations: GravityColumn, start: FloatArray, span: Sequence[float]
    ) -> None:
        self._model, self._equations, self._start = model, equations, start
        top, reference, bottom = span
        with np.errstate(all="ignore"):
            parts = [equations.follow(start, end) for end in (top, bottom) if end != reference]
        self._stretches = [stretch for stretches, _ in parts for stretch in stretches]
        self.interfaces = sorted((each for _, found in parts for each in found), key=lambda i: i[0])
        self._reference = reference
        self._nodes = np.unique([reference, *(stretch.end for stretch in self._stretches)])

    def unknowns(self, depths: FloatArray) -> FloatArray:
        unknowns = np.tile(self._start, (len(depths), 1))
        for start, end, function in self._stretches:
            inside = (min(start, end) <= depths) & (depths <= max(start, end))
            if (inside := inside & (depths != self._reference)).any():
                unknowns[inside] = function(depths[inside]).T
        return unknowns

    def _saturation(self, depths: Values) -> Found:
        depths = np.atleast_1d(depths)
        _, T, x, _ = self._equations.states(depths, self.unknowns(depths))
        return self._model._boundaries.search(SATURATION, T, x)

    def contact(self) -> Interface | None:
        """Return the highest interface, or else the depth at which the fluid is critical."""
        if self.interfaces:
            return self.interfaces[0]
        ends = self._nodes[[0, -1]]
        is_oil = self._saturation(ends).is_bubble
        critical = is_oil[0] != is_oil[1] and critical_between(self._saturation, *ends)
        if not critical:
            return None
        return Interface(critical[0], self.unknowns(np.full(2, critical[0])))

    def rows(
        self, depths: FloatArray, unknowns: FloatArray, gor: Callable[[FloatArray], FloatArray]
    ) -> _Rows:
        P, T, x, volume = self._equations.states(depths, unknowns)
        found = self._model._boundaries.search(SATURATION, T, x)
        saturation = np.where(found.outcome == STABLE_POINT, found.conditions[1], np.nan)
        density = x @ self._model.fluid.molar_masses / volume
        # A pure fluid's bubble and dew points are the same.
        is_oil = found.is_bubble & ~(saturation * (1 - 1e-6) > P)
        return _Rows(depths, P, T, x, density, saturation, is_oil, gor(x))


def _depths(depths: Values, reference: float) -> FloatArray:
    array = np.atleast_1d(to_si(depths, "length", name="depths"))
    if array.ndim > 1 or not 0 < array.size <= _MOST_DEPTHS or not np.isfinite(array).all():
        raise InputError(f"depths must list from 1 to {_MOST_DEPTHS:,} depths, with no NaN.")
    if not (span := np.ptp([*array, reference])) <= _TALLEST:
        raise InputError(f"The depths span {span:g} m; no column is over {_TALLEST:,.0f} m tall.")
    return np.array(array)


def _temperature_gradient(value: Values) -> float:
    gradient = arguments.number(value, "temperature_gradient", "temperature_gradient")
    if not abs(gradient) <= _STEEPEST:
        raise InputError(
            f"temperature_gradient is {gradient:g} K/m, far beyond any reservoir's. Bare numbers "
            "are SI; write a unit, as in '30 K/km' or '0.016 degF/ft'."
        )
    return gradient


def _reference_pressure(model: Model, z: FloatArray, P: Values, T: float) -> float:
    if P is None:
        return float(model.saturation_pressure(T=T, x=z))
    return arguments.number(arguments.pressures(P, "P"), "pressure", "P")


def compositional_gradient(
    fluid: FluidOrModel,
    *,
    P: Values,
    T: Values,
    depth: Values,
    depths: Values,
    temperature_gradient: Values = 0.0,
    model: AnyModel = PENG_ROBINSON,
    stages: Sequence[Conditions] = (),
    standard: Conditions = STANDARD,
) -> Gradient:
    """Find a column's fluid at `depths`, from a sample at `depth` that is one phase at `P` and `T`.

    Depth is measured downwards. `P=None` means that the sample is saturated. The temperature rises
    with depth by `temperature_gradient`, with no thermal diffusion. The contact is sought among
    all these depths. The GOR is that of the separator `stages`, or of a flash to the stock tank.
    A `model` given by name runs with its volume shift; a bound one is used exactly as bound.

    >>> oil = {"C1": 50, "C3": 10, "nC10": 40}
    >>> column = compositional_gradient(oil, P="185 bar", T=360.0, depth=2000, depths=[1700, 2100])
    >>> column.is_oil.tolist(), column.contact_is_saturated
    ([False, True], True)
    """
    bound = arguments.bound_model(fluid, model)
    z = without_water(bound, bound.fluid.x, "fluid")
    T = arguments.number(arguments.temperatures(T, "T"), "temperature", "T")
    P, depth = _reference_pressure(bound, z, P, T), arguments.number(depth, "length", "depth")
    depths, base = _depths(depths, depth), arguments.point(standard, "standard")
    train = read_stages(stages, base)
    if train.ndim > 2:
        raise InputError("stages must be one train, with one pressure and temperature for each.")
    equations = GravityColumn(bound, z, depth, T, _temperature_gradient(temperature_gradient))
    arguments.temperatures(equations.temperature(depths), "The column's lowest temperature")
    start = equations.unknowns(P, T, z)
    if not equations.distances(np.array([depth]), start[None])[0] > ON_BOUNDARY:
        saturation = bound.saturation_pressure(T=T, x=z, errors="nan")
        raise NoSolutionError(
            f"The sample has two phases at {P / 1e5:.6g} bar, below its saturation pressure of "
            f"{saturation / 1e5:.6g} bar. Match the model to the measured one, or give P=None for "
            "a saturated sample."
        )

    def gor(x: FloatArray) -> FloatArray:
        made = run_train(EquationOfState(bound), x, train[..., None], base, {})
        with np.errstate(divide="ignore"):
            return np.asarray(gas_volume(made.gas_moles.sum(axis=0), base) / made.oil_volume)

    span = min(*depths, depth), depth, max(*depths, depth)
    column = _Column(bound, equations, start, span)
    if others := [f"{each.depth:.6g}" for each in column.interfaces[1:]]:
        warn(f"Below its contact the column changes phase again, at {' and '.join(others)} m.")
    rows, sides = column.rows(depths, column.unknowns(depths), gor), None
    if contact := column.contact():
        sides = column.rows(np.full(2, contact.depth), contact.sides, gor)
        sides = sides._replace(is_oil=np.array([False, True]))
        at_contact = depths == contact.depth
        rows = rows._replace(is_oil=np.where(at_contact, rows.is_oil, depths > contact.depth))
    # This also warns of states outside the model's range.
    bound.z(P=rows.P, T=rows.T, x=rows.x)
    return Gradient(
        contact=contact.depth if contact else None,
        contact_pressure=float(sides.P[0]) if sides else None,
        contact_is_saturated=bool(column.interfaces),
        components=bound.fluid.names,
        _sides=sides,
        _provenance=bound._provenance,
        **rows._asdict(),
    )
