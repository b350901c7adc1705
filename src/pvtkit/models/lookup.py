"""Finding the spec behind a name or a saved model file, and registering specs from scripts."""

import os
from collections.abc import Mapping
from functools import partial
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from pvtkit.errors import InputError, briefly, did_you_mean
from pvtkit.fluids.component import Component
from pvtkit.fluids.fluid import Fluid
from pvtkit.fluids.lookup import builtin_component
from pvtkit.host.correlation_spec import CorrelationSpec
from pvtkit.host.registry import REGISTRY
from pvtkit.host.specs import EOS, EosSpec, ModelSpec, bare

ModelSource: TypeAlias = str | os.PathLike[str] | ModelSpec


class Recipe(NamedTuple):
    """How a model was made: the fluid as the user gave it, and `eos` with the user's options."""

    fluid: Fluid
    bind: "partial[Any]"


def is_model_file(model: object) -> bool:
    """Tell a saved model's path from a model's name."""
    return isinstance(model, os.PathLike) or (
        isinstance(model, str) and model.lower().endswith(".toml")
    )


def _fits(spec: ModelSpec, kind: str) -> bool:
    return spec.registry_kind == kind or (kind == EOS and spec.registry_kind == "z")


def find_spec(model: ModelSource, *, kind: str = EOS) -> ModelSpec:
    """Return the spec of a registered model or a saved model file.

    Z correlations also answer to the kind "eos". Use `dataclasses.replace` to build on the result.

    >>> find_spec("pr").denominator.u_b
    2
    """
    if isinstance(model, ModelSpec):
        spec = model
    elif is_model_file(model):
        from pvtkit.host.model_file import load_spec

        spec = load_spec(model)
    elif not isinstance(model, str):
        raise InputError(f"{briefly(model)} is not a model's name, a .toml file or a spec.")
    elif kind == EOS and model.lower() not in REGISTRY.of_kind(EOS):
        if model.lower() in REGISTRY.of_kind("z"):
            return REGISTRY.find("z", model).spec
        known = [*REGISTRY.of_kind(EOS), *REGISTRY.of_kind("z")]
        raise InputError(
            f"Unknown model {model!r}.{did_you_mean(model, known)} `pvtkit models` lists them."
        )
    else:
        return REGISTRY.find(kind, model).spec
    if not _fits(spec, kind):
        raise InputError(f"{spec.name} is a model of kind {spec.registry_kind!r}, not {kind!r}.")
    return spec


def portable(spec: ModelSpec) -> ModelSource:
    """Return what to pickle: a plugin's spec goes by name, since lambdas do not pickle."""
    spec = bare(spec)
    return spec.name if REGISTRY.is_installed(spec) else spec


def checked_parameters(
    model: str, defaults: Mapping[str, float], changes: Mapping[str, object] | None
) -> dict[str, float]:
    """Lay `changes` over a model's parameters, refusing unknown names and non-numbers."""
    merged = dict(defaults)
    for name, value in (changes or {}).items():
        if name not in defaults:
            raise InputError(
                f"{model} has no parameter {name!r}.{did_you_mean(name, defaults)} "
                f"Its parameters: {', '.join(defaults) or 'none'}."
            )
        merged[name] = finite_parameter(model, name, value)
    return merged


def finite_parameter(model: str, name: str, value: object) -> float:
    """Return a parameter's value as a float."""
    if not isinstance(value, Real) or not abs(float(value)) < float("inf"):
        raise InputError(f"{model}: the parameter {name}={value!r} must be a finite number.")
    return float(value)


def register(*items: ModelSpec | Component) -> None:
    """Make specs and components known by name in this process, with no packaging.

    Registering a name again replaces it, so a notebook cell can be rerun.
    """
    for item in items:
        if isinstance(item, EosSpec | CorrelationSpec):
            REGISTRY.add(item)
        elif not isinstance(item, Component):
            raise InputError(f"{briefly(item)} is neither a spec nor a pvt.Component.")
        elif builtin_component(item.name):
            raise InputError(
                f"{item.name!r} is in the component table; to use other constants, put the "
                "Component itself in the Fluid."
            )
        else:
            REGISTRY.local_components.append(item)
