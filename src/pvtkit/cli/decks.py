"""A deck where a command takes a fluid: it gives the fluid, and the model unless -m names one."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import typer

from pvtkit.cli import inputs, outputs
from pvtkit.errors import InputError, warn

# The arguments that may name the deck. Where there is a --fluid, FILE holds measurements.
_PLACES = ("fluid", "composition", "file")
_OUTPUTS = ("output", "plot", "deck", "save", "report")


def _place_of_deck(arguments: dict[str, Any]) -> str | None:
    from pvtkit.io.decks.text import holds_eos

    for name in _PLACES[:2] if "fluid" in arguments else _PLACES[1:]:
        if isinstance(text := arguments.get(name), str) and holds_eos(inputs.source(text)):
            return name
    return None


def _run(
    command: Callable[..., None], arguments: dict[str, Any], place: str, model_is_given: bool
) -> None:
    from pvtkit.host.model_file import name_of
    from pvtkit.host.registry import REGISTRY
    from pvtkit.host.specs import bare
    from pvtkit.io import eos_files

    path, arguments[place] = inputs.source(arguments[place]), None
    # The command is never told the deck's name, so its own check cannot protect it.
    written = [arguments.get(name) for name in _OUTPUTS]
    outputs.check(files=[path], others=written, overwrite=arguments["overwrite"])
    model, has_composition = eos_files.read_model(path, encoding=arguments.get("encoding"))
    if arguments["composition"] is not None:
        model = model.with_fluid(inputs.composition(arguments["composition"]))
    elif not has_composition:
        raise InputError(
            f"{path} has no composition; give one of {', '.join(model.fluid.names)} with -c."
        )
    spec, arguments["composition"] = eos_files.separated(model)
    if spec is not model.spec:
        spec = dataclasses.replace(spec, name=f"{spec.name}@{name_of(path)}")
    given = arguments.get("model")
    names = [given] if isinstance(given, str) else given or []
    with REGISTRY.restoring():
        if not REGISTRY.is_installed(bare(spec)):
            REGISTRY.add(spec)
        if not model_is_given:
            names = [model.name]
        elif others := [name for name in names if name.lower() != model.name]:
            warn(
                f"The kij and volume shifts of {Path(path).name} are for {model.name!r}, and are "
                f"used as they are with {', '.join(others)}."
            )
        # A saved fit must build on a model that outlives this command.
        if arguments.get("save") is None:
            names = [spec.name if name.lower() == model.name else name for name in names]
        elif spec is not model.spec:
            warn(f"The fit takes its Ωa, Ωb and viscosity from {names[0]!r}, not from the deck.")
        if "model" in arguments:
            arguments["model"] = names[0] if isinstance(given, str) else names
        command(**arguments)


def taking_decks(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command that has --composition take a deck. It gets the `Fluid` in that argument."""
    signature = inspect.signature(command)
    if "composition" not in signature.parameters:
        return command

    @functools.wraps(command)
    def with_decks(context: typer.Context, **arguments: Any) -> None:
        if (place := _place_of_deck(arguments)) is None:
            command(**arguments)
            return
        origin = context.get_parameter_source("model")
        _run(command, arguments, place, origin is not None and origin.name != "DEFAULT")

    context = inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context)
    parameters = [*signature.parameters.values(), context]
    with_decks.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_decks.__annotations__ = {item.name: item.annotation for item in parameters}
    return with_decks
