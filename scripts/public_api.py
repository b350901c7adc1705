"""Walking the public API, for the reference page and for the test that pins it."""

import contextlib
import importlib
import inspect
import pkgutil
import re
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import Any

import typer

import pvtkit as pvt
from pvtkit.cli.main import app
from pvtkit.display.result import Result
from pvtkit.host import hooks
from pvtkit.io.tables.read_options import ReadOptions

NAMESPACES = ("pvtkit", "pvtkit.datasets", "pvtkit.plots", "pvtkit.testing")
# Users build these, though they show themselves as results do.
_BUILT = (pvt.BlackOil, pvt.Component, pvt.Cut, pvt.Fluid, pvt.ModelSpec, pvt.Samples)
# The host's own layers use these members of the specs; they are not for users.
_INTERNAL = {"describe_range", "registry_kind", "parsed_unit", "required_sign", "slope"}


def exported(namespace: str) -> dict[str, Any]:
    """Return a public module's names and objects, without its submodules."""
    module = importlib.import_module(namespace)
    found = {name: getattr(module, name) for name in module.__all__ if not name.startswith("_")}
    return {name: item for name, item in found.items() if not inspect.ismodule(item)}


def members(owner: type) -> dict[str, Any]:
    """Return a class's public fields (as their annotations), properties and methods."""
    found: dict[str, Any] = {}
    for base in reversed(owner.__mro__):
        if base.__module__.startswith("pvtkit"):
            found |= inspect.get_annotations(base)
            found |= {n: m for n, m in vars(base).items() if is_method(m) or is_property(m)}
    hidden = _INTERNAL | {name for name in found if name.startswith("_") and name != "__call__"}
    for general in (pvt.Model, pvt.Correlation):
        if general in owner.__mro__[1:]:
            hidden |= members(general).keys()
    own_first = dict.fromkeys([*inspect.get_annotations(owner), *vars(owner), *found])
    return {name: found[name] for name in own_first if name in found and name not in hidden}


def is_method(member: Any) -> bool:
    """Tell a method from a field's annotation."""
    return inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)


def is_property(member: Any) -> bool:
    """Tell a computed attribute."""
    return isinstance(member, property | cached_property)


def function_of(member: Any) -> Any:
    """Return the function behind a method or property."""
    return next(
        (getattr(member, a) for a in ("fget", "func", "__func__") if hasattr(member, a)), member
    )


def parameters(function: Any) -> list[inspect.Parameter]:
    """Return the parameters that a caller passes."""
    if inspect.isclass(function) and issubclass(function, BaseException):
        return []
    found = inspect.signature(function).parameters.values()
    return [
        item.replace(annotation=item.empty) for item in found if item.name not in ("self", "cls")
    ]


@cache
def result_types() -> dict[str, type]:
    """Return the classes that public calls hand out."""
    classes = {}
    for module in pkgutil.walk_packages(pvt.__path__, "pvtkit."):
        if re.match(r"pvtkit\.(cli|kernels|__main__)", module.name):
            continue
        for name, item in vars(importlib.import_module(module.name)).items():
            if inspect.isclass(item) and item.__module__ == module.name and name[0] != "_":
                classes[name] = item
    # Some inner classes share the name of a public one.
    classes |= {name: item for name, item in exported("pvtkit").items() if inspect.isclass(item)}
    waiting = [item for namespace in NAMESPACES for item in exported(namespace).values()]
    reached: dict[str, type] = {}
    while waiting:
        item = waiting.pop()
        for part in members(item).values() if inspect.isclass(item) else [item]:
            function = function_of(part)
            returned = (
                function.__annotations__.get("return") if inspect.isfunction(function) else part
            )
            for name in re.findall(r"\w+", str(returned)):
                if name in classes and name not in reached:
                    reached[name] = classes[name]
                    waiting.append(classes[name])
    return dict(sorted(reached.items()))


def commands() -> Iterator[tuple[str, Any]]:
    """Yield every command and group with its full name."""
    waiting = [("pvtkit", typer.main.get_command(app))]
    while waiting:
        name, command = waiting.pop(0)
        yield name, command
        if hasattr(command, "list_commands"):
            waiting += [
                (f"{name} {n}", command.get_command(None, n)) for n in command.list_commands(None)
            ]


def _call_lines(name: str, function: Any) -> Iterator[str]:
    for position, item in enumerate(parameters(function)):
        place = {item.KEYWORD_ONLY: "keyword", item.VAR_KEYWORD: "rest"}.get(item.kind, position)
        yield f"{name}({item}) {place}"


def _object_lines(name: str, item: Any) -> Iterator[str]:
    yield name
    if inspect.isclass(item):
        yield from (
            f"{name} is a {base.__name__}"
            for base in item.__bases__
            if issubclass(item, BaseException)
        )
        for key, member in members(item).items():
            yield f"{name}.{key}"
            if is_method(member):
                yield from _call_lines(f"{name}.{key}", function_of(member))
    if inspect.isfunction(item) or is_constructed(item):
        yield from _call_lines(name, item)


def is_constructed(item: Any) -> bool:
    """Tell the classes that users build from those that they only receive."""
    if not inspect.isclass(item) or item is pvt.ModelSpec:
        return False
    return issubclass(item, _BUILT) or not issubclass(item, (Result, tuple, pvt.ModelInfo))


def surface() -> list[str]:
    """Return a line for each public name, argument, hook, flag, model and kind with a default."""
    lines = []
    for namespace in NAMESPACES:
        for name, item in exported(namespace).items():
            lines += _object_lines(f"{namespace}.{name}", item)
    for name in (name for name in vars(hooks) if name.startswith("pvtkit_")):
        lines += _object_lines(f"hook {name}", getattr(hooks, name))
    lines += _call_lines("reading", ReadOptions)
    for name, command in commands():
        lines += [f"$ {name}"] + [
            f"$ {name} {flag}" for p in command.params for flag in p.opts + p.secondary_opts
        ]
    for info in pvt.list_models():
        if info.package == "pvtkit":
            arguments = [*getattr(info.spec, "inputs", ()), *getattr(info.spec, "choices", ())]
            lines.append(f"model {info.kind} {info.name}({', '.join(arguments)})")
            if info.kind != "eos":
                with contextlib.suppress(pvt.InputError):
                    lines.append(f"default {pvt.correlation(info.kind).kind}")
    return sorted(set(lines))


def implied(lines: Iterable[str]) -> set[str]:
    """Add what the lines promise too: an argument with a default serves a caller who gives it."""
    lines = set(lines)
    lines |= {re.sub(r"\((\w+)=.*\)", r"(\1)", line) for line in lines}
    return lines | {re.sub(r"^pvtkit\.(?=[A-Z])", "result ", line) for line in lines}
