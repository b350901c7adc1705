"""The list of models, each with whether it reproduces its reference values."""

import io
import threading
import warnings
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pvtkit.errors import PluginWarning, warn
from pvtkit.host.correlation_spec import CorrelationSpec
from pvtkit.host.discovery import OWN_PACKAGE
from pvtkit.host.registry import REGISTRY
from pvtkit.host.specs import EosSpec, ModelSpec

# Seconds that a listing waits for the reference values of one plugin's model.
_PATIENCE = 10.0


def check_reference_values(spec: ModelSpec) -> None:
    """Run the check of that name in `pvtkit plugin check`, which raises unless it passes."""
    from pvtkit.testing import correlation_checks, eos_checks

    if isinstance(spec, CorrelationSpec):
        correlation_checks.check_reference_values(spec)
    elif isinstance(spec, EosSpec):
        eos_checks.check_reference_values(spec)


def _reproduces(spec: ModelSpec, patience: float | None) -> bool | None:
    """Tell whether the reference values are met; None if they take too long to tell."""
    passed = threading.Event()

    def run() -> None:
        # A plugin's fault must not stop a listing; `pvtkit plugin check` explains it.
        with suppress(Exception, SystemExit), np.errstate(all="ignore"):
            check_reference_values(spec)
            passed.set()

    # A daemon, so that a model that never returns does not keep the program from ending.
    worker = threading.Thread(target=run, daemon=True)
    with warnings.catch_warnings(action="ignore"), redirect_stdout(io.StringIO()):
        worker.start()
        worker.join(patience)
    return None if worker.is_alive() else passed.is_set()


@dataclass(frozen=True)
class ModelInfo:
    """One row of `list_models`.

    Attributes:
        name, kind: What the model is asked for by, and "eos" or a property such as "bubble_point".
        range: Its stated range, as text.
        reference: The publication that it comes from.
        package: The distribution that provides it.
        spec: Its `ModelSpec`.
    """

    name: str
    kind: str
    range: str
    reference: str
    package: str
    spec: ModelSpec = field(repr=False)

    @cached_property
    def checked(self) -> bool:
        """Whether the model declares reference values and, run now, reproduces them all."""
        if not self.spec.reference_values:
            return False
        verdict = _reproduces(self.spec, None if self.package == OWN_PACKAGE else _PATIENCE)
        if verdict is None:
            warn(
                f"The reference values of {self.name!r} take over {_PATIENCE:g} s, so it is listed "
                f"as unchecked. `pvtkit plugin check {self.name}` waits for them.",
                PluginWarning,
            )
        return bool(verdict)

    @property
    def checked_against(self) -> str:
        """The sources of the reference values, each with its widest tolerance; or nothing."""
        widest: dict[str, float] = {}
        for value in self.spec.reference_values if self.checked else ():
            widest[value.source] = max(value.rel_tolerance, widest.get(value.source, 0))
        return "; ".join(
            f"{source} ({f'{100 * most:.2g} %' if most >= 1e-3 else f'{most:.0e}'})"
            for source, most in widest.items()
        )


def list_models(kind: str | None = None) -> list[ModelInfo]:
    """List the registered models: all of them, or one kind, such as "eos" or "bubble_point"."""
    return [
        ModelInfo(name, each, spec.describe_range(), spec.reference, package, spec)
        for name, each, package, spec in REGISTRY.entries(kind)
    ]
