"""A distillation cut: whatever was measured on it, and all that follows."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pvtkit._types import FloatArray, UnitSystem, Values
from pvtkit.arrays import ranges
from pvtkit.arrays.record import Record
from pvtkit.characterization.cut_table import KIND_OF, cut_table, methods
from pvtkit.characterization.derivation import Derivation, Estimate, Missing
from pvtkit.characterization.measurements import CURVE, MEASUREMENTS, faults
from pvtkit.characterization.plus import plus_fraction
from pvtkit.display.columns import Column
from pvtkit.display.fields import Fields
from pvtkit.display.result import Provenance, Result
from pvtkit.display.view import View
from pvtkit.errors import InputError, check_choice
from pvtkit.fluids.component import Component
from pvtkit.host.registry import REGISTRY
from pvtkit.models.binding import correlation
from pvtkit.models.correlation import Correlation
from pvtkit.models.lookup import ModelSource, is_model_file
from pvtkit.units import from_si, operand, to_si
from pvtkit.units.table import check_units

if TYPE_CHECKING:
    import pandas as pd

_BASES = {"carbon_types": "carbon", "pna": "mole"}
_MEASUREMENT_OF = {kind: name for name, kind in KIND_OF.items()}


class Pna(Record):
    """A cut's split into hydrocarbon families.

    Attributes:
        paraffins, naphthenes, aromatics: Fractions of 1.
        basis: "carbon" if they count carbon atoms, or "mole" if they count molecules.
    """

    paraffins: Values
    naphthenes: Values
    aromatics: Values
    basis: str


class Cut(Result):
    """A petroleum cut, or an array of them. Give whatever was measured.

    `tb` is the mean average boiling point; `distillation` is an ASTM D86 curve at 10, 30, 50, 70
    and 90 % by volume, last axis. One of `sg`, `api`, `density_20` and `density_15` gives the
    others. The viscosities are kinematic, at 100 and 210 °F. `sulfur` is a mass fraction. Where
    the fractions of `paraffins`, `naphthenes`, `aromatics` and `olefins` are not given, n-d-PA or
    else n-d-M supplies them to the methods that blend by family.

    >>> cut = Cut(tb=646, density_20=837.8, refractive_index=1.4642, aniline_point="81 degC")
    >>> round(cut.pna("ndpa").paraffins, 2), round(cut.estimate("critical_temperature"))
    (0.67, 808)
    """

    def __init__(
        self,
        *,
        tb: Values = None,
        distillation: Values = None,
        sg: Values = None,
        api: Values = None,
        density_20: Values = None,
        density_15: Values = None,
        molar_mass: Values = None,
        refractive_index: Values = None,
        aniline_point: Values = None,
        viscosity_100f: Values = None,
        viscosity_210f: Values = None,
        sulfur: Values = None,
        paraffins: Values = None,
        naphthenes: Values = None,
        aromatics: Values = None,
        olefins: Values = None,
    ) -> None:
        given = dict(locals())
        if distillation is not None:
            curve = np.asarray(to_si(distillation, "temperature", name="distillation"))
            if curve.shape[-1:] != (len(CURVE),):
                raise InputError(
                    "distillation needs five temperatures: at 10, 30, 50, 70 and 90 %."
                )
            given |= dict(zip(CURVE, np.moveaxis(curve, -1, 0), strict=True))
        arrays = {
            name: operand(given[name], item.quantity, name=name).converted()
            for name, item in MEASUREMENTS.items()
            if given.get(name) is not None
        }
        if not arrays:
            raise InputError("A cut needs some measurements, such as tb='373 degC' and sg=0.84.")
        self._shape = _common_shape(arrays)
        self._measured = {n: np.broadcast_to(a, self._shape).flatten() for n, a in arrays.items()}
        for broken, rule in faults(self._measured):
            if broken.any():
                where = f" (cut {int(np.argmax(broken))})" if self._shape else ""
                raise InputError(f"{rule}{where}.")

    def _view(self) -> View:
        columns = [
            Column(name, _shaped(values, self._shape), MEASUREMENTS[name].quantity)
            for name, values in self._measured.items()
        ]
        return Fields(columns, (), self._provenance).view()

    def _spread(self, extra: Mapping[str, FloatArray]) -> tuple[Derivation, tuple[int, ...]]:
        """Return the measurements broadcast against other arguments, and the common shape."""
        shape = _common_shape({"the cut": np.broadcast_to(0.0, self._shape), **extra})
        flat = {n: _flat(a.reshape(self._shape), shape) for n, a in self._measured.items()}
        return Derivation(flat, math.prod(shape)), shape

    def _run(
        self,
        formula: Correlation,
        using: Sequence[str] | None,
        units: str,
        inputs: Mapping[str, Any],
    ) -> dict[str, Values]:
        variables = formula.spec.inputs
        numbers = {
            name: operand(
                value, variables[name].parsed_unit.quantity, name=name, units=units
            ).converted()
            for name, value in inputs.items()
            if name in variables
        }
        derivation, shape = self._spread(numbers)
        given = {**inputs, **{name: _flat(array, shape) for name, array in numbers.items()}}
        found: Estimate = derivation.run(formula, given=given, using=using)
        tally = ranges.tally(found.reasons, slice(0, derivation.size))
        ranges.warn_outside(f"{formula.kind} {formula.name!r}", [tally], derivation.size)
        return {
            name: _shaped(from_si(found.outputs[name], variable.parsed_unit.quantity, units), shape)
            for name, variable in formula.spec.outputs.items()
        }

    def estimate(
        self,
        kind: str,
        model: ModelSource | None = None,
        *,
        using: str | Sequence[str] | None = None,
        units: UnitSystem = "si",
        **inputs: Values,
    ) -> Values:
        """Return the property `kind`, deriving the inputs that the correlation `model` needs.

        With no model, a measured value is returned as it is; otherwise the kind's default serves.
        `inputs` supply what is no part of the cut, such as `T` or a choice. `using` names the
        properties that a model with a choice of predictors starts from.

        >>> wax = Cut(density_20="0.8011 g/cm3", paraffins=1)
        >>> round(wax.estimate("freezing_point", using="density_20"))
        327
        """
        check_units(units)
        name, known = _MEASUREMENT_OF.get(kind, kind), self._spread({})[0].known
        if model is None and name in known and not inputs and using is None:
            return _shaped(from_si(known[name], MEASUREMENTS[name].quantity, units), self._shape)
        if model is None and kind == "boiling_point" and CURVE[0] in known:
            return self.estimate("average_boiling_point", units=units).mean
        formula = correlation(kind, model) if model else self._default(kind, inputs)
        outputs = self._run(formula, [using] if isinstance(using, str) else using, units, inputs)
        if list(outputs) == [kind]:
            return outputs[kind]
        quantities = {name: v.parsed_unit.quantity for name, v in formula.spec.outputs.items()}
        return Record(
            outputs, provenance=Provenance(formula.name, units=units, quantities=quantities)
        )

    def _default(self, kind: str, inputs: Mapping[str, Values]) -> Correlation:
        """Return the kind's first correlation that takes `inputs` and can be fed."""
        refusals = []
        for formula in methods(kind):
            if inputs.keys() <= {*formula.spec.inputs, *formula.spec.choices}:
                blanks = dict.fromkeys(inputs.keys() & formula.spec.inputs.keys(), math.nan)
                try:
                    self._spread({})[0].run(formula, given=blanks)
                except InputError as refusal:
                    refusals.append(refusal)
                else:
                    return formula
        raise refusals[0] if refusals else Missing(f"No {kind} model takes {', '.join(inputs)}.")

    def pna(self, model: ModelSource = "ndpa") -> Pna:
        """Return the fractions of paraffins, naphthenes and aromatics. A negative one is warned of.

        "ndpa" and "ndm" count carbon atoms. "riazi-daubert-light", "riazi-daubert-viscous" and
        "dermoune-chitour" count molecules.
        """
        kinds = {info.name: kind for kind in _BASES for info in REGISTRY.entries(kind)}
        if isinstance(model, str) and not is_model_file(model):
            check_choice("model", model.lower(), kinds)
            formula = correlation(kinds[model.lower()], model)
        else:
            try:
                formula = correlation("carbon_types", model)
            except InputError:
                formula = correlation("pna", model)
        values = self._run(formula, None, "si", {}) | {"basis": _BASES[formula.kind]}
        return Pna(values, provenance=Provenance(formula.name))

    def component(self, name: str, *, model: str = "twu") -> Component:
        """Make a pseudo-component for an equation of state, as `plus_fraction` does."""
        known = self._spread({})[0].known
        tb = self.estimate("boiling_point") if known.keys() & {"tb", *CURVE} else None
        given = {
            key: _shaped(known[key], self._shape) for key in ("molar_mass", "sg") if key in known
        }
        return plus_fraction(name, tb=tb, **given, model=model)

    def table(self, *, units: UnitSystem = "si", T: Values = None) -> "pd.DataFrame":
        """List every property that can be derived, with its method and whether it is in range.

        `T` adds the properties that depend on temperature. An estimate is also out of range if
        one that it rests on is; the column "outside" says why. An array of cuts adds a column
        "cut". The index is the kind of correlation.
        """
        extra = (
            {} if T is None else {"T": np.asarray(to_si(T, "temperature", name="T", units=units))}
        )
        derivation, shape = self._spread(extra)
        frame = cut_table(derivation, _flat(extra["T"], shape) if extra else None, units)
        return frame if shape else frame.drop(columns="cut")


def _common_shape(arrays: Mapping[str, FloatArray]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        listed = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"These shapes do not broadcast together: {listed}.") from None


def _flat(array: FloatArray, shape: tuple[int, ...]) -> FloatArray:
    return np.broadcast_to(array, shape).ravel()


def _shaped(flat: FloatArray, shape: tuple[int, ...]) -> Values:
    return (
        np.broadcast_to(flat, math.prod(shape)).reshape(shape).copy() if shape else float(flat[0])
    )
