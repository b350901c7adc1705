"""An equation of state bound to a fluid: the calls that users make."""

import sys
from collections.abc import Callable, Container, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from pvtkit._types import Errors, FloatArray, IntArray, Root, UnitSystem, Values
from pvtkit.arrays import containers, ranges
from pvtkit.arrays.status import NOT_CONVERGED
from pvtkit.arrays.sweep import Block, Subject, Task, sweep
from pvtkit.display.columns import Column, frame
from pvtkit.display.fields import by_component
from pvtkit.display.result import ModelResult, Provenance
from pvtkit.display.view import View, counted
from pvtkit.equilibrium.results import Solution, State
from pvtkit.errors import InputError, UnsupportedError, check_choice
from pvtkit.fluids.fluid import Fluid
from pvtkit.fluids.lookup import LARGEST_STAND_IN, is_stand_in
from pvtkit.host.specs import EosSpec, ModelSpec, describe_state_limits
from pvtkit.kernels.solver import ROOTS, Solver
from pvtkit.models.flash_calls import FlashCalls, PlainPoint
from pvtkit.models.labelled_results import call_with_labels
from pvtkit.models.lookup import Recipe, portable
from pvtkit.models.saturation_calls import SaturationCalls
from pvtkit.units import to_si
from pvtkit.units.conversion import PLAIN_NUMBERS

if TYPE_CHECKING:
    import pandas as pd

    from pvtkit.equilibrium.properties import Properties
    from pvtkit.equilibrium.system import System
    from pvtkit.kernels.phase_model import PhaseModel
    from pvtkit.models.correlation import Correlation
    from pvtkit.models.transport import Transport

_DEFAULT = Solver()
# Fractions whose sum is further from 1 than this go through the full checks.
_PLAIN_SUM = 1e-6


def _solver(
    root: str, tolerance: float = _DEFAULT.tolerance, limit: int = _DEFAULT.max_iterations
) -> Solver:
    check_choice("root", root, ROOTS)
    if not isinstance(tolerance, float | int) or not 0 <= tolerance < 1:
        raise InputError(f"tolerance={tolerance!r} must be a relative step from 0 to below 1.")
    if not isinstance(limit, int | np.integer) or not 1 <= limit <= 10_000:
        raise InputError(f"max_iterations={limit!r} must be a whole number from 1 to 10000.")
    return Solver(ROOTS[root], float(tolerance), int(limit))


def _read_texts(P: Values, T: Values) -> tuple[Values, Values]:
    """Turn strings with units into SI numbers, and leave anything else."""
    return (
        to_si(P, "pressure", name="P") if type(P) is str else P,
        to_si(T, "temperature", name="T") if type(T) is str else T,
    )


def _is_plain_row(x: Values, size: int) -> bool:
    if type(x) is np.ndarray:
        return x.shape == (size,) and x.dtype.kind in "fiu"
    return type(x) in (list, tuple) and len(x) == size and PLAIN_NUMBERS.issuperset(map(type, x))


class Model(FlashCalls, SaturationCalls, ModelResult):
    """An equation of state, or a Z correlation, bound to a fluid. `pvt.eos` makes one.

    `P` and `T` broadcast against each other and against `x`, an optional composition for each point
    with the component axis last. Bare numbers are SI. Models pickle and are thread-safe.

    Attributes:
        spec, fluid: The `ModelSpec` and the `Fluid` that it binds.
        backend: What does the arithmetic: "fortran" or "numpy".
        parameters: The values in force of the model's named numbers.
    """

    spec: ModelSpec
    fluid: Fluid
    backend: str
    parameters: Mapping[str, float]

    # Set by `eos`.
    _recipe: Recipe
    # Z of floats by root code with no array built, NaN on any trouble; and where it may be used.
    _scalar_z: Callable[[float, float, int], float] | None = None
    _scalar_z_of: Callable[[Any, float, float, int], float] | None = None
    _scalar_limits = (0.0, 0.0, 0.0, 0.0)
    _block_size = 4096
    _threaded = False

    def __init__(self, spec: ModelSpec, fluid: Fluid) -> None:
        self.spec, self.fluid = spec, fluid
        self.backend, self.parameters = "numpy", {}
        self._range = dict(spec.range) if isinstance(spec, EosSpec) else {}
        for lump in filter(is_stand_in, fluid.components):
            self._range.setdefault(f"x:{lump.name}", (0.0, LARGEST_STAND_IN))

    @property
    def name(self) -> str:
        """The name that the model is registered under."""
        return self.spec.name

    @cached_property
    def _provenance(self) -> Provenance:
        return Provenance(self.name, self.fluid.names)

    def _component_columns(self) -> list[Column]:
        return self.fluid._component_columns()

    def _facts(self) -> list[Column]:
        given = self._recipe.bind.keywords["parameters"]
        return [Column("backend", self.backend), *map(Column, given, given.values())]

    def _view(self) -> View:
        table = by_component(self._component_columns(), self.fluid.names)
        return View(f"of {counted(len(self.fluid), 'component')}", self._facts(), [table])

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each component, with the constants in force."""
        return frame([Column("component", self.fluid.names), *self._component_columns()], units)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe.bind, (portable(self.spec), self._recipe.fluid)

    def with_composition(self, x: Values) -> "Model":
        """Return the same model for the same components in other proportions."""
        model: Model = self._recipe.bind(self.spec, self._recipe.fluid.with_composition(x))
        return model

    def with_fluid(self, fluid: Fluid | Mapping[Any, Any] | str) -> "Model":
        """Return the same model, exactly as bound, for other components.

        A name that this model's fluid has keeps its constants and kij here.

        >>> import pvtkit as pvt
        >>> gas = pvt.eos("pr", {"C1": 90, "C2": 10}, parameters={"kij:C1:C2": 0.01})
        >>> round(float(gas.with_fluid({"C1": 80, "C2": 10, "CO2": 10}).kij[0, 1]), 6)
        0.01
        """
        fluid = self._recipe.fluid.extended(fluid)
        parameters = {
            name: value
            for name, value in self._recipe.bind.keywords["parameters"].items()
            if all(fluid.find(item) is not None for item in name.split(":")[1:])
        }
        options = self._defaults_in_force()
        model: Model = self._recipe.bind(self.spec, fluid, parameters=parameters, **options)
        return model

    def _defaults_in_force(self) -> dict[str, Any]:
        """Return the options whose defaults would change with the fluid."""
        return {}

    @cached_property
    def _transport(self) -> "Transport":
        from pvtkit.models.transport import Transport

        options = self._recipe.bind.keywords
        return Transport(
            self.fluid, options.get("viscosity_model"), options.get("interfacial_tension_model")
        )

    @property
    def viscosity_model(self) -> "Correlation":
        """The correlation that gives the phases their viscosity."""
        return self._transport.viscosity_model

    def z(
        self,
        *,
        P: Values,
        T: Values,
        x: Values = None,
        root: Root = "stable",
        errors: Errors = "raise",
    ) -> Values:
        """Return the compressibility factor of the fluid as one phase.

        Of several roots, "stable" is the one of lowest Gibbs energy. `phase_count` tells whether
        the fluid would rather split.
        """
        if type(P) is str or type(T) is str:
            P, T = _read_texts(P, T)
        low_p, high_p, low_t, high_t = self._scalar_limits
        if (
            type(P) in PLAIN_NUMBERS
            and type(T) in PLAIN_NUMBERS
            and low_p < P < high_p
            and low_t < T < high_t
            and type(root) is str
            and root in ROOTS
            and (errors == "raise" or errors == "nan")
        ):
            if x is None and self._scalar_z:
                z = self._scalar_z(P, T, ROOTS[root])
            elif self._scalar_z_of and _is_plain_row(x, len(self.fluid.components)):
                z = self._scalar_z_of(x, P, T, ROOTS[root])
            else:
                z = np.nan
            if z == z:
                return z
        return self._call(self._z, P, T, x, solver=_solver(root), errors=errors)

    def solve(
        self,
        *,
        P: Values,
        T: Values,
        x: Values = None,
        root: Root = "stable",
        tolerance: float = _DEFAULT.tolerance,
        max_iterations: int = _DEFAULT.max_iterations,
    ) -> Solution:
        """Return Z with each point's iteration count. `tolerance` bounds the last relative step."""
        solution: Solution = self._call(
            self._solve,
            P,
            T,
            x,
            solver=_solver(root, tolerance, max_iterations)._replace(counted=True),
        )
        return solution

    def in_range(self, *, P: Values, T: Values, x: Values = None) -> Values:
        """Tell, for each point, whether it has a Z and lies within the stated range."""
        return self._call(self._in_range, P, T, x)

    def roots(self, *, P: Values, T: Values, x: Values = None, errors: Errors = "raise") -> Values:
        """Return every physical Z of a cubic along a last axis of 3, rising and padded with NaN."""
        return self._call(self._roots, P, T, x, errors=errors)

    def state(
        self,
        *,
        P: Values,
        T: Values,
        x: Values = None,
        root: Root = "stable",
        errors: Errors = "raise",
    ) -> State:
        """Return the thermodynamic properties of the fluid as one phase."""
        if errors == "raise" and (point := self._plain_point(P, T, x)):
            check_choice("root", root, ROOTS)
            if (plain := self._properties.plain_state(*point, ROOTS[root])) is not None:
                return plain
        state: State = self._call(self._state, P, T, x, solver=_solver(root), errors=errors)
        return state

    def _call(
        self, method: Callable[..., Any], P: Values, T: Values, x: Values, **options: Any
    ) -> Any:
        """Call a private method on plain arrays, whatever containers the arguments came in."""
        arguments = {"P": P, "T": T} if x is None else {"P": P, "T": T, "x": x}
        if not containers.any_container(arguments):
            return method(P, T, x, **options)
        function = partial(method, **options, **({"x": None} if x is None else {}))
        return call_with_labels(function, arguments, self.fluid.names)

    def _plain_point(self, P: Values, T: Values, x: Values) -> PlainPoint | None:
        """Return one point as arrays, if its values need no check or warning."""
        P, T = _read_texts(P, T)
        low_p, high_p, low_t, high_t = self._scalar_limits
        if not (
            type(P) in PLAIN_NUMBERS
            and type(T) in PLAIN_NUMBERS
            and low_p < P < high_p
            and low_t < T < high_t
        ):
            return None
        row = self.fluid.x if x is None else x
        if x is not None and not (self._scalar_z_of and _is_plain_row(x, len(self.fluid))):
            return None
        amounts = row.tolist() if type(row) is np.ndarray else row
        total = sum(amounts)
        if not (abs(total - 1) < _PLAIN_SUM and min(amounts) >= 0):
            return None
        return np.array([P], dtype=float), np.array([T], dtype=float), np.array([amounts]) / total

    def _z(self, P: Values, T: Values, x: Values, solver: Solver, errors: str) -> Values:
        task = self._task(partial(self._z_block, solver=solver), {"z": (float, ())})
        return sweep(self._subject, task, P, T, x, errors)["z"]

    def _solve(self, P: Values, T: Values, x: Values, solver: Solver) -> Solution:
        def work(block: Block) -> IntArray:
            status = self._z_block(block, solver)
            block.out["P"][:], block.out["T"][:] = block.P, block.T
            block.out["converged"][:] = status >= 0
            block.out["iterations"][:] = np.where(
                status <= NOT_CONVERGED, solver.max_iterations, np.maximum(status, 0)
            )
            return status

        types = {"P": float, "T": float, "z": float, "iterations": int, "converged": bool}
        fields = {name: (each, ()) for name, each in types.items()}
        values = sweep(self._subject, self._task(work, fields), P, T, x, "nan")
        return Solution(values, provenance=self._provenance)

    def _in_range(self, P: Values, T: Values, x: Values) -> Values:
        def work(block: Block) -> IntArray:
            status = self._z_block(block, _DEFAULT)
            self._note_range(block)
            block.out["inside"][:] = (status >= 0) & ~ranges.union(
                block.reasons.values(), len(status)
            )
            return status

        task = self._task(work, {"z": (float, ()), "inside": (bool, ())})
        return sweep(self._subject, task, P, T, x, "nan", quiet=True)["inside"]

    def _state(self, P: Values, T: Values, x: Values, solver: Solver, errors: str) -> State:
        task = self._properties.task(partial(self._z_block, solver=solver))
        return self._sweep_state(task, self._properties.missing, P, T, x, errors)

    def _sweep_state(
        self, task: Task, missing: dict[str, str], P: Values, T: Values, x: Values, errors: str
    ) -> State:
        from pvtkit.equilibrium.properties import sweep_state

        return sweep_state(self._subject, task, missing, lambda: self._transport, P, T, x, errors)

    @cached_property
    def _properties(self) -> "Properties":
        from pvtkit.equilibrium.properties import Properties

        model = self._phase_model("properties other than Z")
        return Properties(self._subject, model, self.backend, lambda: self._transport)

    @cached_property
    def _system(self) -> "System":
        from pvtkit.equilibrium.system import System

        if isinstance(self.spec, EosSpec) and self.spec.gas_only:
            raise UnsupportedError(
                f"{self.name!r} is for single-phase gas and cannot do phase equilibrium; "
                "use a cubic that describes liquids too."
            )
        model = self._phase_model("phase equilibrium")
        return System(self._subject, model, self.backend)

    @property
    def _subject(self) -> Subject:
        return Subject(self.name, self.fluid, self._note_range, self._provenance)

    def _task(self, work: Callable[[Block], IntArray], fields: Mapping[str, Any]) -> Task:
        return Task(work, fields, self._block_size, self._threaded)

    def _range_values(self, key: str, block: Block) -> FloatArray:
        """Return the values that one entry of the spec's range limits."""
        if key in ("P", "T"):
            return block.P if key == "P" else block.T
        if key in ("ppr", "tpr"):
            values, constant = (block.P, "pc") if key == "ppr" else (block.T, "tc")
            constants = [getattr(item, constant) for item in self.fluid.components]
            return np.asarray(values / (block.fractions() @ constants))
        position = self.fluid.find(key.removeprefix("x:"))
        return np.zeros(1) if position is None else block.fraction_of(position)

    def _note_range(self, block: Block, skipped: Container[str] = ()) -> None:
        for key, limits in self._range.items():
            if (
                key not in skipped
                and (mask := ranges.outside(self._range_values(key, block), limits)) is not None
            ):
                block.reasons[describe_state_limits(key, limits)] = mask

    def _allow_scalars(self, function: Callable[[float, float, int], float]) -> None:
        """Send float calls to `function` wherever they are sure to be in range."""
        limits = {"P": [0.0, sys.float_info.max], "T": [0.0, sys.float_info.max]}
        unit_state = Block(self.fluid, np.ones(1), np.ones(1), None, {})
        for key, (low, high) in self._range.items():
            value = float(self._range_values(key, unit_state)[0])
            if not key.startswith("x:"):
                pair = limits[key[0].upper()]
                pair[:] = max(pair[0], low / value), min(pair[1], high / value)
            elif not low <= value <= high:
                return
        self._scalar_z = function
        self._scalar_limits = (limits["P"][0], limits["P"][1], limits["T"][0], limits["T"][1])

    # What each kind of model supplies.

    def _z_block(self, block: Block, solver: Solver) -> IntArray:
        """Fill `block.out["z"]` and return each point's status."""
        raise NotImplementedError

    def _roots(self, P: Values, T: Values, x: Values, errors: str) -> Values:
        raise UnsupportedError(f"{self.name!r} is not a cubic; ask z for root='vapor' or 'liquid'.")

    def _phase_model(self, purpose: str) -> "PhaseModel":
        raise UnsupportedError(
            f"{self.name!r} cannot do {purpose}: it has no Helmholtz energy. "
            "`pvtkit models --kind eos` lists the equations of state."
        )
