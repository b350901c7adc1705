"""What models return. A field is a number for a scalar call, else an array of the call's shape."""

from collections.abc import Container, Mapping
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from pvtkit._types import BoolArray, UnitSystem, Values
from pvtkit.arrays.record import Record
from pvtkit.display.columns import Column, label_of
from pvtkit.display.fields import Fields, by_component
from pvtkit.display.result import ModelResult
from pvtkit.display.view import View, grid
from pvtkit.kernels.equilibrium_data import LABELS

if TYPE_CHECKING:
    import pandas as pd

# The quantity of each field of `State`, for units.
STATE_QUANTITIES = {
    "z": "dimensionless",
    "molar_volume": "molar_volume",
    "density": "density",
    "ln_phi": "dimensionless",
    "h_residual": "molar_energy",
    "s_residual": "molar_entropy",
    "u_residual": "molar_energy",
    "enthalpy": "molar_energy",
    "entropy": "molar_entropy",
    "internal_energy": "molar_energy",
    "helmholtz": "molar_energy",
    "gibbs": "molar_energy",
    "cp": "molar_entropy",
    "cv": "molar_entropy",
    "speed_of_sound": "speed",
    "joule_thomson": "joule_thomson",
    "isothermal_compressibility": "compressibility",
}


class _ModelRecord(Record, ModelResult):
    _QUANTITIES: ClassVar[Mapping[str, str]] = STATE_QUANTITIES | {
        "P": "pressure",
        "T": "temperature",
        "viscosity": "viscosity",
    }


class Solution(_ModelRecord):
    """Z, with how the iteration went.

    Attributes:
        P, T: Pa and K. They are not in `as_dict`.
        z: The compressibility factor; NaN for a point that did not converge.
        iterations, converged: The steps that each point took, and whether it converged.
    """

    _APART = ("P", "T")

    P: Values
    T: Values
    z: Values
    iterations: Values
    converged: Values


class State(_ModelRecord):
    """The properties of one phase.

    Enthalpy is zero for the elements at 298.15 K, and entropy is absolute, so both count from the
    ideal gas at 298.15 K and 1 bar. `P`, `T` and `viscosity` are computed when read, and are not
    in `as_dict`.

    Attributes:
        P, T: Pa and K.
        z: The compressibility factor, P·v/(R·T).
        molar_volume, density: m³/mol and kg/m³.
        ln_phi: The natural logarithm of each fugacity coefficient, component axis last.
        h_residual, u_residual: Enthalpy and internal energy less the ideal gas's at the same P and
            T, J/mol.
        s_residual: Entropy less the ideal gas's at the same P and T, J/(mol K).
        enthalpy, internal_energy: J/mol.
        entropy: J/(mol K).
        helmholtz, gibbs: The free energies U − T·S and H − T·S, J/mol.
        cp, cv: Heat capacities at constant pressure and at constant volume, J/(mol K).
        speed_of_sound: m/s.
        joule_thomson: ∂T/∂P at constant enthalpy, K/Pa; positive where throttling cools.
        isothermal_compressibility: −(∂v/∂P)/v at constant T, 1/Pa.
        viscosity: Dynamic, Pa s.
    """

    _WHEN_READ: ClassVar[tuple[str, ...]] = ("P", "T", "viscosity")

    P: Values
    T: Values
    z: Values
    molar_volume: Values
    density: Values
    ln_phi: Values
    h_residual: Values
    s_residual: Values
    u_residual: Values
    enthalpy: Values
    entropy: Values
    internal_energy: Values
    helmholtz: Values
    gibbs: Values
    cp: Values
    cv: Values
    speed_of_sound: Values
    joule_thomson: Values
    isothermal_compressibility: Values
    viscosity: Values

    def _view(self) -> View:
        return self._fields(("P", "T", *self.as_dict())).view()

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each point, with every field that is available."""
        return self._fields(("P", "T", *self.as_dict(), "viscosity")).table(units)


def state_fields(
    components: int, missing: Container[str]
) -> dict[str, tuple[type, tuple[int, ...]]]:
    """Return the type and one point's shape of each field of `State` that is not `missing`."""
    return {
        name: (float, (components,) if name == "ln_phi" else ())
        for name in STATE_QUANTITIES
        if name not in missing
    }


class Phase(State):
    """One phase of a flash, with every field of `State` as well. Each is computed when read.

    Attributes:
        fraction: Its moles per mole of feed. Where it is absent, this is 0 and the rest are NaN.
        x: Its mole fractions, component axis last.
    """

    _WHEN_READ = ("fraction", "x", *STATE_QUANTITIES, *State._WHEN_READ)

    fraction: Values
    x: Values

    def _view(self) -> View:
        # Other fields may warn when first read, and many points would take long.
        more = ("z", "molar_volume", "density", "x") if isinstance(self.fraction, float) else ()
        view = self._fields(("P", "T", "fraction", *more)).view()
        return view._replace(notes=[*view.notes, "table() has its other properties."])

    def as_dict(self) -> dict[str, Values]:
        """Return the available fields by name, but for `P`, `T` and the viscosity."""
        names = ("fraction", "x", *STATE_QUANTITIES)
        return {name: getattr(self, name) for name in names if hasattr(self, name)}


# The fields of a `Flash` that are sums over its phases.
TOTALS = ("enthalpy", "entropy", "internal_energy", "molar_volume", "density")

_OF_LIQUIDS = (
    '"Z liquid" and x are of all the liquids together. At a point with no liquid or no vapor, '
    "the absent phase repeats the whole's values."
)


class Flash(_ModelRecord):
    """The phases at equilibrium.

    Without a vapour or without a liquid, `vapor_fraction` is 0 or 1, `x` and `y` both equal the
    feed, `k` is 1 and both Z are the whole's. The fields from `vapor` on are computed when read.
    They, `P`, `T` and `stable` are not in `as_dict`.

    Attributes:
        P, T: Pa and K.
        phases: How many there are; 0 where not `converged`.
        vapor_fraction: Moles of vapour per mole of feed.
        x, y: Mole fractions of all the liquids together and of the vapour, component axis last.
        k: The K-values, y/x.
        z_liquid, z_vapor: Compressibility factors of all the liquids together and of the vapour.
        converged: False where the input was NaN or the flash failed.
        stable: False where `max_phases` left a phase out.
        vapor, liquid, second_liquid, aqueous: Each a `Phase`. Of two liquids besides water,
            `liquid` has the higher mean critical temperature.
        enthalpy, internal_energy: Of the whole, J/mol, from the zero of `State`.
        entropy: Of the whole, J/(mol K).
        molar_volume, density: Of the whole, m³/mol and kg/m³.
        interfacial_tension: Between `vapor` and `liquid`, N/m; NaN without both.
    """

    _WHEN_READ = (*LABELS, *TOTALS, "interfacial_tension")
    _APART = ("P", "T", "stable")

    phases: Values
    vapor_fraction: Values
    x: Values
    y: Values
    k: Values
    z_liquid: Values
    z_vapor: Values
    converged: Values
    stable: Values
    P: Values
    T: Values
    vapor: Phase
    liquid: Phase
    second_liquid: Phase
    aqueous: Phase
    enthalpy: Values
    entropy: Values
    internal_energy: Values
    molar_volume: Values
    density: Values
    interfacial_tension: Values

    def _present(self) -> dict[str, Phase]:
        """Return the phases that some point has; none if the result has no model."""
        phases = {label_of(name): getattr(self, name) for name in LABELS if hasattr(self, name)}
        return {name: p for name, p in phases.items() if (np.asarray(p.fraction) > 0).any()}

    def _view(self) -> View:
        fields = self._fields(dict.fromkeys(("P", "T", *self._stored())))
        if not isinstance(self.vapor_fraction, float) or not (phases := self._present()):
            view = fields.view()
            return view._replace(notes=[*view.notes, _OF_LIQUIDS]) if view.tables else view
        facts = list(self._fields(("P", "T", "phases", "vapor_fraction")).columns)
        each = [phase._fields(("fraction", "z", "density")).columns for phase in phases.values()]
        properties = [
            column._replace(values=np.array([own[position].values for own in each]))
            for position, column in enumerate(each[0])
        ]
        fractions = [Column(name, phase.x) for name, phase in phases.items()]
        if len(phases) == 2 and "vapor" in phases:
            fractions.append(Column("K", self.k))
        tables = [
            grid([Column("phase", list(phases)), *properties]),
            by_component(fractions, fields.names()),
        ]
        notes = [] if self.stable else ["Not stable: max_phases left a phase out."]
        return View(facts=facts, tables=tables, notes=notes)

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each point. Where there are several liquids, each gets its columns.

        A phase's own properties are in its table, such as `flash.vapor.table()`.
        """
        fields = self._fields(dict.fromkeys(("P", "T", *self._stored(), *TOTALS)))
        phases = self._present()
        phases.pop("vapor", None)
        if phases.keys() - {"liquid"}:
            shares = [Column(f"{name} fraction", each.fraction) for name, each in phases.items()]
            x = [Column(f"x {name}", each.x) for name, each in phases.items()]
            fields = Fields([*fields.columns, *shares], [*fields.vectors, *x], self._provenance)
        return fields.table(units)


class SaturationPoint(_ModelRecord):
    """A point on the phase boundary.

    Attributes:
        P, T: Pa and K.
        is_bubble: True at a bubble point, where `x` is the feed; False at a dew point, where `y`
            is.
        x, y: Mole fractions of the liquid and of the vapour, component axis last.
    """

    P: Values
    T: Values
    is_bubble: Values
    x: Values
    y: Values

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each point, with its `kind`: "bubble", "dew" or "none"."""
        table = super().table(units=units)
        exists = table.iloc[:, :2].notna().all(axis="columns")  # both P and T
        table["is bubble"] = kinds(exists.to_numpy(), table["is bubble"].to_numpy())
        return table.rename(columns={"is bubble": "kind"})


def kinds(exists: BoolArray, is_bubble: BoolArray) -> Values:
    """Name each saturation point for a table."""
    return np.where(exists, np.where(is_bubble, "bubble", "dew"), "none").astype(object)
