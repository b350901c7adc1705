"""Every known model, by kind and name."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from itertools import chain
from typing import Any, NamedTuple, Protocol, runtime_checkable

from pvtkit.errors import InputError, briefly, did_you_mean
from pvtkit.host.correlation_spec import CorrelationSpec
from pvtkit.host.discovery import OWN_PACKAGE, Plugin, Plugins
from pvtkit.host.specs import EOS, EosSpec, ModelSpec

LOCAL_PACKAGE = "(registered)"
COMPONENT = "component"

_COMPONENTS_HOOK = "pvtkit_components"
_HOOK_OF_KIND = {EOS: "pvtkit_eos", COMPONENT: _COMPONENTS_HOOK}


@runtime_checkable
class Component(Protocol):
    """What the host can tell of a `pvt.Component`, which is defined in the layer above."""

    name: str
    aliases: tuple[str, ...]
    tc: float
    pc: float
    vc: float


_HOOK_RESULTS: dict[str, type] = {
    "pvtkit_eos": EosSpec,
    "pvtkit_correlations": CorrelationSpec,
    _COMPONENTS_HOOK: Component,
}


class Entry(NamedTuple):
    """A registered spec, and the package that provides it."""

    name: str
    kind: str
    package: str
    spec: ModelSpec


@dataclass(frozen=True, kw_only=True)
class ComponentEntry(ModelSpec):
    """A component from a plugin's fixed list, so that it is listed and checked like a model."""

    component: Any

    def __post_init__(self) -> None:
        """Allow any name: unlike a model's, it may hold spaces."""

    @property
    def registry_kind(self) -> str:
        """The kind under which the registry files this spec."""
        return COMPONENT

    def describe_range(self) -> str:
        """Return the critical point, as a component has no range."""
        return f"Tc {self.component.tc:g} K; Pc {self.component.pc / 1e6:g} MPa"


def _entry(spec: ModelSpec, package: str) -> Entry:
    return Entry(spec.name, spec.registry_kind, package, spec)


def _as_spec(item: Any, plugin: Plugin) -> ModelSpec:
    if isinstance(item, ModelSpec):
        return item
    return ComponentEntry(name=item.name, reference=f"see {plugin.package}", component=item)


class Registry:
    """Calls each hook when its models are first needed."""

    def __init__(self) -> None:
        self.plugins = Plugins()
        self.local_components: list[Any] = []
        self._models: dict[str, dict[str, Entry]] = {}
        self._hooks_called: set[str] = set()
        self._asked: set[tuple[str, Plugin]] = set()
        self._superseded: list[ModelSpec] = []
        # By hook, until its wrappers have run: each function's results, the last called first.
        self._results: dict[str, list[list[Any]]] = {}
        self._lock = threading.RLock()
        self._running: set[str] = set()

    def _call_hook(self, hook: str) -> None:
        with self._lock:
            # A hook may look up an earlier plugin's model to build on it, and so come back here.
            if hook in self._hooks_called or hook in self._running:
                return
            self._running.add(hook)
            try:
                for plugin in self.plugins:
                    if (hook, plugin) not in self._asked:
                        self._ask(plugin, hook)
                        self._asked.add((hook, plugin))
                if self.plugins.all_tried:
                    self._let_wrappers_change(hook)
            finally:
                self._running.remove(hook)
            if self.plugins.all_tried:
                self._hooks_called.add(hook)
                if not self._running:
                    self.plugins.report_problems()

    def _ask(self, plugin: Plugin, hook: str) -> None:
        for function in self.plugins.implementations(plugin, hook):
            if not function.argnames:
                items = self.plugins.call(plugin, hook, function, _HOOK_RESULTS[hook])
                self._results.setdefault(hook, []).insert(0, items)
                for item in items:
                    self._file(plugin, _as_spec(item, plugin))

    def _let_wrappers_change(self, hook: str) -> None:
        """Remove what a wrapper drops from the results, and file what it adds as its own."""
        results = self._results.pop(hook, [])
        for plugin, wrapper in self.plugins.wrappers(hook, searching=False):
            before = {id(item): item for items in results for item in items}
            results = self.plugins.wrap(plugin, hook, wrapper, _HOOK_RESULTS[hook], results)
            after = {id(item): item for items in results for item in items}
            added = [_as_spec(item, plugin) for key, item in after.items() if key not in before]
            names = {(spec.registry_kind, spec.name.lower()) for spec in added}
            for kind, models in self._models.items():
                for name, entry in list(models.items()):
                    key = id(getattr(entry.spec, "component", entry.spec))
                    # Saved models rest on the built-in names, so no wrapper may give one away.
                    protected = entry.package == OWN_PACKAGE and (kind, name) in names
                    if key in before and key not in after and not protected:
                        del models[name]
            for spec in added:
                self._file(plugin, spec)

    def _holder(self, spec: ModelSpec, package: str) -> Entry | None:
        """Return the model that already has this spec's name."""
        name, kind = spec.name.lower(), spec.registry_kind
        if taken := self._models.get(kind, {}).get(name):
            return taken
        # `pvt.eos` takes Z correlations too, and a stranger's equation must not hide one of ours.
        hidden = self.of_kind("z").get(name) if kind == EOS and package != OWN_PACKAGE else None
        return hidden if hidden and hidden.package == OWN_PACKAGE else None

    def _file(self, plugin: Plugin, spec: ModelSpec) -> None:
        if not (taken := self._holder(spec, plugin.package)):
            models = self._models.setdefault(spec.registry_kind, {})
            models[spec.name.lower()] = _entry(spec, plugin.package)
        elif isinstance(taken.spec, EosSpec) and plugin.answers_to(taken.spec.supersedes):
            self._superseded.append(spec)
        else:
            self.plugins.blame(
                plugin,
                f"reuses the {taken.kind} name {spec.name!r}, which belongs to package "
                f"{taken.package}; its model was left out.",
            )

    def of_kind(self, kind: str) -> dict[str, Entry]:
        """Return the models of one kind by lower-case name."""
        self._call_hook(_HOOK_OF_KIND.get(kind, "pvtkit_correlations"))
        return self._models.get(kind, {})

    def kinds(self) -> list[str]:
        """Return every kind that has a model, equations of state first."""
        for hook in _HOOK_RESULTS:
            self._call_hook(hook)
        present = (kind for kind, models in self._models.items() if models)
        return sorted(present, key=lambda kind: (kind != EOS, kind))

    def models(self, kind: str) -> dict[str, Entry]:
        """Like `of_kind`, but an unknown kind is an error."""
        if isinstance(kind, str) and (models := self.of_kind(kind)):
            return models
        raise InputError(
            f"Unknown kind of model {briefly(kind)}.{did_you_mean(str(kind), self.kinds())} "
            "`pvtkit models` lists them."
        )

    def entries(self, kind: str | None = None) -> list[Entry]:
        """List the models of one kind, or of all."""
        kinds = self.kinds() if kind is None else [kind]
        return [entry for each in kinds for entry in self.models(each).values()]

    def find(self, kind: str, name: str) -> Entry:
        """Look a model up, in any letter case."""
        models = self.models(kind)
        if found := models.get(name.lower()):
            return found
        raise InputError(
            f"Unknown {kind} model {name!r}.{did_you_mean(name, models)} "
            f"`pvtkit models --kind {kind}` lists them."
        )

    def is_installed(self, spec: ModelSpec) -> bool:
        """Tell whether a plugin provides this very spec, so that its name finds it anywhere."""
        info = self.of_kind(spec.registry_kind).get(spec.name.lower())
        if any(old is spec for old in self._superseded):
            return True
        return info is not None and info.spec is spec and info.package != LOCAL_PACKAGE

    def components(
        self, name: str, component_type: type, matches: Callable[[Any], bool] | None = None
    ) -> list[Any]:
        """Return the components that scripts and plugins offer for `name`, the nearest first.

        Sources that search by name may be slow and may announce their find, so they come last,
        the built-in one after all others, and are asked only until an offer `matches`.
        """
        with self._lock:
            listed = [info.spec for info in self.of_kind(COMPONENT).values()]
            found = [*reversed(self.local_components)]
            found += [entry.component for entry in listed if isinstance(entry, ComponentEntry)]
            results: list[list[Any]] = []
            for plugin in sorted(self.plugins, key=lambda each: each.package == OWN_PACKAGE):
                for function in self.plugins.implementations(plugin, _COMPONENTS_HOOK):
                    offers = chain(found, *results)
                    if function.argnames and not (matches and any(map(matches, offers))):
                        call = plugin, _COMPONENTS_HOOK, function, component_type
                        results.append(self.plugins.call(*call, name=name))
            for plugin, wrapper in self.plugins.wrappers(_COMPONENTS_HOOK, searching=True):
                call = plugin, _COMPONENTS_HOOK, wrapper, component_type
                results = self.plugins.wrap(*call, results, name=name)
            self.plugins.report_problems()
        return [*chain(found, *results)]

    def add(self, spec: ModelSpec) -> None:
        """Register a spec that no plugin provides. It replaces an earlier one of the same sort."""
        with self._lock:
            self.of_kind(spec.registry_kind)
            taken = self._holder(spec, LOCAL_PACKAGE)
            if taken and taken.package != LOCAL_PACKAGE:
                raise InputError(
                    f"The {taken.kind} name {spec.name!r} belongs to package {taken.package}; "
                    "choose another."
                )
            models = self._models.setdefault(spec.registry_kind, {})
            models[spec.name.lower()] = _entry(spec, LOCAL_PACKAGE)

    @contextmanager
    def restoring(self) -> Iterator[None]:
        """Undo, on leaving, every registration made inside."""
        self.kinds()
        models = {kind: dict(entries) for kind, entries in self._models.items()}
        components = list(self.local_components)
        try:
            yield
        finally:
            self._models, self.local_components = models, components


REGISTRY = Registry()


def __getattr__(name: str) -> Any:
    """Let release 1's pickles find `ModelInfo` where it was."""
    if name == "ModelInfo":
        return import_module("pvtkit.testing.catalogue").ModelInfo
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
