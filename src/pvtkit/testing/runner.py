"""Choosing what to check, and running the checks."""

import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from pvtkit.errors import InputError, PluginWarning, PvtError, did_you_mean
from pvtkit.fluids.component import Component
from pvtkit.host.correlation_spec import CorrelationSpec
from pvtkit.host.discovery import PLUGINS_VARIABLE, Plugin
from pvtkit.host.registry import COMPONENT, REGISTRY, ComponentEntry, Entry
from pvtkit.host.specs import ModelSpec
from pvtkit.models.lookup import ModelSource, is_model_file
from pvtkit.testing import component_checks, correlation_checks, eos_checks, identities
from pvtkit.testing.metadata_checks import check_metadata
from pvtkit.testing.verdicts import Failed, Skipped, expect_none

Target: TypeAlias = ModelSource | Component | None
_Checks: TypeAlias = Mapping[str, Callable[[Any], None]]

_EOS_CHECKS: _Checks = {
    "metadata": check_metadata,
    "units": eos_checks.check_units,
    "values": eos_checks.check_values,
    "broadcasting": eos_checks.check_broadcasting,
    "nan": eos_checks.check_nan,
    "ideal-gas": eos_checks.check_ideal_gas,
    "derivatives": identities.check_derivatives,
    "gibbs-duhem": identities.check_gibbs_duhem,
    "backends": eos_checks.check_backends,
    "pickling": eos_checks.check_pickling,
    "reference-values": eos_checks.check_reference_values,
}
_CORRELATION_CHECKS: _Checks = {
    "metadata": check_metadata,
    "units": correlation_checks.check_units,
    "values": correlation_checks.check_values,
    "broadcasting": correlation_checks.check_broadcasting,
    "nan": correlation_checks.check_nan,
    "ideal-gas": correlation_checks.check_ideal_gas,
    "backends": correlation_checks.check_backends,
    "pickling": correlation_checks.check_pickling,
    "reference-values": correlation_checks.check_reference_values,
}
_COMPONENT_CHECKS: _Checks = {
    "names": component_checks.check_names,
    "constants": component_checks.check_constants,
    "heat-capacity": component_checks.check_heat_capacity,
}


@dataclass(frozen=True)
class CheckResult:
    """One check of one model, component or plugin.

    Attributes:
        kind, name: What was checked: a model's kind, "component" or "plugin", and its name.
        check: The name of the check.
        status: "passed", "failed" or "skipped".
        message: Why it failed or was skipped.
    """

    kind: str
    name: str
    check: str
    status: Literal["passed", "failed", "skipped"]
    message: str = ""

    def __str__(self) -> str:
        ending = f": {self.message}" if self.message else ""
        return f"{self.kind} {self.name!r} {self.status} {self.check}{ending}"


def _check_loading(plugin: Plugin) -> None:
    faults = REGISTRY.plugins.faults[plugin]
    if not faults and not REGISTRY.plugins.has_hooks(plugin):
        raise Failed(
            f"{plugin} implements no hook; its entry point must name the module that does."
        )
    expect_none(faults)


def _describe(error: Exception) -> str:
    """Say what was raised, and at which line of the model's own code."""
    lines = [
        f" (line {line} of {frame.f_code.co_filename})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] not in ("pvtkit", "numpy")
    ]
    return f"{type(error).__name__}: {error}{lines[-1] if lines else ''}"


def _run(kind: str, name: str, checks: _Checks, subject: Any) -> Iterator[CheckResult]:
    for check, function in checks.items():
        try:
            # The checks leave the stated range on purpose, and judge by the numbers alone.
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                function(subject)
        except Skipped as reason:
            yield CheckResult(kind, name, check, "skipped", str(reason))
        except (Failed, PvtError) as error:
            yield CheckResult(kind, name, check, "failed", str(error))
        except Exception as error:
            yield CheckResult(kind, name, check, "failed", _describe(error))
        else:
            yield CheckResult(kind, name, check, "passed")


def _results(subject: ModelSpec | Component | Plugin) -> Iterator[CheckResult]:
    if isinstance(subject, Plugin):
        return _run("plugin", subject.name, {"loading": _check_loading}, subject)
    if isinstance(subject, ComponentEntry):
        subject = subject.component
    if isinstance(subject, Component):
        return _run(COMPONENT, subject.name, _COMPONENT_CHECKS, subject)
    checks = _CORRELATION_CHECKS if isinstance(subject, CorrelationSpec) else _EOS_CHECKS
    return _run(subject.registry_kind, subject.name, checks, subject)


def _unknown(name: str, kind: str | None, models: list[Entry]) -> InputError:
    if any(plugin.answers_to(name) for plugin in REGISTRY.plugins.installed):
        return InputError(f"{PLUGINS_VARIABLE} keeps {name!r} from loading; unset it, or add this.")
    if (Path(name) / "pyproject.toml").is_file():
        return InputError(
            f"{name} is a folder. Install it with `pip install -e {Path(name).resolve()}`, "
            "then give the plugin's name."
        )
    known = [*(info.name for info in models), *(w for p in REGISTRY.plugins.allowed for w in p)]
    what = f"{kind} model" if kind else "model, plugin or package"
    return InputError(
        f"No {what} is called {name!r}.{did_you_mean(name, known)} `pvtkit models` lists them."
    )


def _subjects(target: Target, kind: str | None) -> list[ModelSpec | Component | Plugin]:
    if isinstance(target, ModelSpec | Component):
        return [target]
    if target is not None and is_model_file(target):
        from pvtkit.host.model_file import load_spec

        return [load_spec(target)]
    if not isinstance(target, str | None):
        raise InputError(f"{target!r:.60} is not a name, a spec, a component or a .toml file.")
    # A plugin's faults become failures of its own check, and are no concern of another's.
    with warnings.catch_warnings(action="ignore", category=PluginWarning):
        REGISTRY.kinds()
    models = REGISTRY.entries(kind)
    plugins = [p for p in REGISTRY.plugins.allowed if target is None or p.answers_to(target)]
    packages = {plugin.package for plugin in plugins}
    specs = [
        info.spec
        for info in models
        if target is None or info.name.lower() == target.lower() or info.package in packages
    ]
    if target is not None and not plugins and not specs:
        raise _unknown(target, kind, models)
    return [*plugins, *specs]


def run_checks(model: Target = None, *, kind: str | None = None) -> list[CheckResult]:
    """Check a spec, a component, a saved model, or whatever has the name `model`.

    The name is a model's, a plugin's or a package's; None checks everything. `kind`, such as
    "eos" or "bubble_point", keeps only the models of that kind.

    >>> {result.status for result in run_checks("papay")} == {"passed", "skipped"}
    True
    """
    return [result for subject in _subjects(model, kind) for result in _results(subject)]


def assert_checks_pass(model: Target = None, *, kind: str | None = None) -> None:
    """Run the checks as `run_checks` does, and raise `AssertionError` listing every failure."""
    __tracebackhide__ = True
    results = run_checks(model, kind=kind)
    if failures := [str(result) for result in results if result.status == "failed"]:
        raise AssertionError("\n".join(failures))
