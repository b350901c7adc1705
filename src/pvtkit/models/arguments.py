"""Reading the arguments that the laboratory functions share."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Protocol, TypeAlias, cast

import numpy as np

from pvtkit._types import FloatArray, Values
from pvtkit.errors import InputError, OverrideWarning, briefly, warn
from pvtkit.fluids.component import Component
from pvtkit.fluids.fluid import Fluid
from pvtkit.host.specs import ModelSpec, remembered
from pvtkit.models.base import Model
from pvtkit.models.binding import eos, model_options
from pvtkit.models.fluid_parameters import model_parameters
from pvtkit.models.lookup import ModelSource, is_model_file
from pvtkit.units import ATMOSPHERE, STANDARD_TEMPERATURE, to_si


class HasModel(Protocol):
    """A result that holds a bound model, as that of `tune` does."""

    @property
    def model(self) -> Model:
        """The bound model."""


class DefaultModel(str):
    """A model's name as a signature's default, which a bound model given as the fluid overrules."""


FluidSource: TypeAlias = Fluid | Mapping[Any, Any] | str | Component
# The two arguments of `bound_model`.
FluidOrModel: TypeAlias = FluidSource | Model | HasModel
AnyModel: TypeAlias = ModelSource | Model | HasModel
# A pressure and a temperature.
Conditions: TypeAlias = tuple[Values, Values]

PENG_ROBINSON = DefaultModel("pr")
STANDARD: Conditions = (ATMOSPHERE, STANDARD_TEMPERATURE)
# Far below any stock tank, so a bare number under these was meant in another unit.
_LEAST_PRESSURE, _LEAST_TEMPERATURE = 2e4, 150.0


def number(value: Values, quantity: str, name: str, units: str = "si") -> float:
    """Return an argument that must be one number, in SI."""
    converted = to_si(value, quantity, name=name, units=units)
    if not isinstance(converted, float) or math.isnan(converted):
        raise InputError(f"{name}={briefly(value)} must be one number.")
    return converted


def pressures(value: Values, name: str, units: str = "si") -> FloatArray:
    """Return one or more pressures of a laboratory or a plant, in Pa."""
    array = np.asarray(to_si(value, "pressure", name=name, units=units))
    if (array < _LEAST_PRESSURE).any():
        raise InputError(
            f"{name} is {np.nanmin(array):g} Pa, which is a vacuum. Bare numbers are SI; write a "
            "unit, as in '100 psig' or '7 bar'."
        )
    return array


def temperatures(value: Values, name: str, units: str = "si") -> FloatArray:
    """Return one or more temperatures of a laboratory or a plant, in K."""
    array = np.asarray(to_si(value, "temperature", name=name, units=units))
    if (array < _LEAST_TEMPERATURE).any():
        raise InputError(
            f"{name} is {np.nanmin(array):g} K, where oil is solid. Bare numbers are SI; write a "
            "unit, as in '75 degF' or '25 degC'."
        )
    return array


def pair(conditions: Conditions, name: str) -> Conditions:
    """Check that an argument is a pressure and a temperature."""
    if not isinstance(conditions, tuple | list | np.ndarray) or len(conditions) != 2:
        raise InputError(
            f"{name}={conditions!r:.60} must be a pressure and a temperature, such as "
            "('100 psig', '75 degF')."
        )
    return conditions[0], conditions[1]


def point(conditions: Conditions, name: str, units: str = "si") -> tuple[float, float]:
    """Return one pressure and one temperature, in SI."""
    P, T = pair(conditions, name)
    of_p, of_t = f"The {name} pressure", f"The {name} temperature"
    return (
        number(pressures(P, of_p, units), "pressure", of_p),
        number(temperatures(T, of_t, units), "temperature", of_t),
    )


def as_fluid(fluid: Any) -> Fluid:
    """Return a fluid whose fractions sum to exactly one, as a mass balance needs."""
    own = fluid if isinstance(fluid, Fluid) else Fluid(fluid)
    return own if own.normalize else own.with_composition(own.x / own.x.sum())


def balanced(model: Model) -> Model:
    """Return the model with fractions that sum to exactly one, as a mass balance needs."""
    fluid = as_fluid(model.fluid)
    return model if fluid is model.fluid else model.with_composition(fluid.x)


def loaded(model: Any) -> Any:
    """Turn a saved file into its spec, which tells its kind; leave a name as it is."""
    from pvtkit.host.model_file import load_spec

    return load_spec(model) if not isinstance(model, ModelSpec) and is_model_file(model) else model


def shifted_model(model: ModelSource, fluid: Fluid) -> Model:
    """Bind an equation of state with the volume shift on, if it has one: liquids need it."""
    return eos(model, fluid, volume_shift="volume_shift" in model_options(model) or None)


def binder(model: Model) -> Callable[..., Model]:
    """Return `eos` with all that a model was bound with, to call on its `fluid` once changed."""
    spec = model.spec
    # The fluid holds what parameters such as "tc:C7+" gave, and they must not undo a change.
    if (own := model_parameters(spec.parameters)) != spec.parameters:
        spec = dataclasses.replace(spec, parameters=own)
    given = model._recipe.bind.keywords["parameters"]
    return partial(model._recipe.bind, spec, parameters=model_parameters(given))


def already_bound(argument: object) -> Model | None:
    """Return the bound model that an argument is or holds, if any."""
    held = argument if isinstance(argument, Model) else getattr(argument, "model", None)
    return held if isinstance(held, Model) else None


def _composition_for(model: Model, fluid: FluidSource) -> Mapping[Any, Any]:
    """Return a fluid's amounts by name, once it is known that the model describes each."""
    if isinstance(fluid, Fluid):
        amounts: Mapping[Any, Any] = dict(zip(fluid.components, fluid.x, strict=True))
    else:
        amounts = {fluid: 1.0} if isinstance(fluid, str | Component) else fluid
    if not hasattr(amounts, "items"):
        raise InputError(f"{briefly(fluid)} is not a fluid, such as {{'C1': 0.9, 'C2': 0.1}}.")
    positions = []
    for key, _ in amounts.items():
        position = model.fluid.find(key)
        if position is not None and isinstance(key, Component):
            own = model.fluid.components[position].molar_mass
            if own and key.molar_mass and not math.isclose(own, key.molar_mass, rel_tol=1e-3):
                position = None
        if position is None:
            raise InputError(
                f"The model is bound to {', '.join(model.fluid.names)}, and the fluid's "
                f"{getattr(key, 'name', key)} is none of these. Give the model in place of the "
                "fluid, or bind it to other components with model.with_fluid(fluid)."
            )
        positions.append(position)
    if isinstance(fluid, Fluid):
        bound_with = model._recipe.fluid.kij[np.ix_(positions, positions)]
        if (~np.isnan(fluid.kij) & (fluid.kij != bound_with)).any():
            warn("The bound model's kij replace the fluid's own.", OverrideWarning)
    return amounts


def _as_remembered(
    spec: ModelSource, fluid: Fluid, keywords: Mapping[str, Any], *, shifted: bool
) -> Model:
    """Bind a model's `.spec` with its options, and those parameters that apply to this fluid."""
    parameters = {
        name: value
        for name, value in keywords["parameters"].items()
        if all(fluid.find(item) is not None for item in name.split(":")[1:])
    }
    options = {**keywords, "parameters": parameters}
    if shifted and options.get("volume_shift") is None and "volume_shift" in model_options(spec):
        options["volume_shift"] = True
    return eos(spec, fluid, **options)


def bound_model(
    fluid: FluidOrModel, model: AnyModel | None = None, *, shifted: bool = True
) -> Model:
    """Return the model that a function's `fluid` and `model` arguments ask for.

    A bound model or a tuned result, in either place, is used exactly as bound; as `model`, it
    takes the composition of `fluid`. A name is bound to the fluid, if `shifted` with its volume
    shift on, and so is a model's `.spec`, which keeps the model's parameters and options. Write a
    signature's default as a `DefaultModel`, or None for Peng-Robinson.
    """
    model = PENG_ROBINSON if model is None else model
    given, chosen = already_bound(fluid), already_bound(model)
    if given is not None:
        is_same = chosen is given or (isinstance(model, str) and model.lower() == given.name)
        if not (is_same or isinstance(model, DefaultModel)):
            raise InputError(
                f"The fluid is already bound to {given.name!r}, so leave model out. For another "
                "model of the same fluid, give its .fluid."
            )
        return given
    source = cast(FluidSource, fluid)
    if chosen is not None:
        if source is chosen.fluid or source is chosen._recipe.fluid:
            return chosen
        return chosen.with_composition(_composition_for(chosen, source))
    source, name = source if isinstance(source, Fluid) else Fluid(source), cast(ModelSource, model)
    if keywords := remembered(name):
        return _as_remembered(name, source, keywords, shifted=shifted)
    return shifted_model(name, source) if shifted else eos(name, source)
