"""A correlation bound to its parameters, as users call it."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from pvtkit._types import Backend, Errors, FloatArray, IntArray, UnitSystem, Values
from pvtkit.arrays import containers, ranges
from pvtkit.arrays import status as codes
from pvtkit.arrays.points import Points
from pvtkit.display.columns import Column, frame
from pvtkit.display.named_tuples import outputs
from pvtkit.display.result import Result
from pvtkit.display.view import SHOWN, View, grid
from pvtkit.errors import (
    NAN_INSTEAD,
    ConvergenceError,
    InputError,
    UnsupportedError,
    check_choice,
    did_you_mean,
)
from pvtkit.host.correlation_spec import CorrelationSpec
from pvtkit.host.specs import bare, remembering, with_parameters
from pvtkit.kernels.solver import Solver
from pvtkit.models.formula_call import NO_VALUE, Evaluation, Findings, note_range
from pvtkit.models.lookup import ModelSource, checked_parameters, find_spec, portable
from pvtkit.models.scalar_formula import scalar_formula
from pvtkit.units import Operand, from_si, operand, unit_of

if TYPE_CHECKING:
    import pandas as pd

_SYSTEMS, _ERRORS = ("si", "metric", "field"), ("raise", "nan")


def _result(fields: tuple[str, ...], values: Sequence[Any]) -> Any:
    """Load outputs that release 1 pickled, without their units."""
    return outputs(values, fields)


def _rebound(
    cls: "type[Correlation]",
    kind: str,
    source: ModelSource,
    parameters: Mapping[str, float],
    backend: Backend,
) -> "Correlation":
    spec = cast(CorrelationSpec, find_spec(source, kind=kind))
    return cls(spec, parameters=parameters, backend=backend)


class Correlation(Result):
    """A correlation, ready to call with its inputs by name. `pvt.correlation` makes one.

    Attributes:
        spec: Its `CorrelationSpec`.
        parameters: The value in force of each of its named numbers.
        backend: "numpy", or "fortran" where the core solves it.
    """

    # Long enough to hide Python's share, short enough to keep a formula's temporaries in cache.
    _block_size = 131_072
    _threaded = False
    _iterative = False

    def __init__(
        self,
        spec: CorrelationSpec,
        *,
        parameters: Mapping[str, float] | None = None,
        backend: Backend = "auto",
    ) -> None:
        self.spec = bare(spec)
        self.parameters = checked_parameters(spec.name, spec.parameters, parameters)
        if self.parameters != spec.parameters:
            self.spec = remembering(spec, {"parameters": self.parameters})
        self.backend = "numpy"
        self._requested_backend = backend
        self._function = self._scalar_function = with_parameters(spec.function, self.parameters)
        self._fields = tuple(spec.output) if isinstance(spec.output, Mapping) else ()
        self._per_component = [name for name, v in spec.inputs.items() if v.per_component]

    @property
    def name(self) -> str:
        """The name that the correlation is registered under."""
        return self.spec.name

    @property
    def kind(self) -> str:
        """The property that it gives."""
        return self.spec.kind

    def _view(self) -> View:
        table = grid(self._variables(SHOWN))
        return View(f"{self.name!r} for {self.kind}", tables=[table], notes=[self.spec.reference])

    def _variables(self, units: UnitSystem) -> list[Column]:
        rows = []
        for role, variables in (("input", self.spec.inputs), ("output", self.spec.outputs)):
            for name, variable in variables.items():
                unit = variable.parsed_unit
                limits = np.array(variable.range or (np.nan, np.nan)) * unit.scale + unit.offset
                low, high = from_si(limits, unit.quantity, units)
                rows.append((name, role, unit_of(unit.quantity, units), low, high))
        labels = "variable", "role", "unit", "lowest", "highest"
        return [Column(*pair) for pair in zip(labels, zip(*rows, strict=True), strict=True)]

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each input and output: its unit in a call, and its stated range."""
        return frame(self._variables(units), units)

    def __reduce__(self) -> tuple[Any, ...]:
        source = portable(self.spec)
        return _rebound, (type(self), self.kind, source, self.parameters, self._requested_backend)

    def __call__(
        self, *, units: UnitSystem = "si", errors: Errors = "raise", **inputs: Values
    ) -> Values:
        """Evaluate. Bare numbers, in and out, are in the system `units`.

        A correlation with several outputs returns `Outputs`, a named tuple.
        """
        if units in _SYSTEMS and errors in _ERRORS and (values := self._one_point(inputs, units)):
            return self._named(values, units) if self._fields else values[0]
        return self._general_call(inputs, units, errors)

    @cached_property
    def _quantities(self) -> tuple[str, ...]:
        return tuple(variable.parsed_unit.quantity for variable in self.spec.outputs.values())

    def _named(self, values: Sequence[Any], units: UnitSystem) -> Any:
        return outputs(values, self._fields, self._quantities, units)

    def _one_point(self, inputs: Mapping[str, Values], units: str = "si") -> list[float] | None:
        """Return the outputs at one point, or None unless it is plain and needs no warning."""
        scalar = scalar_formula(self.spec, units)
        if scalar.is_trusted is False:
            return None
        values = scalar.outputs(self._scalar_function, inputs)
        if values and scalar.is_trusted is None:
            general = [result.ravel()[0] for result in self._evaluate(inputs, units).results]
            scalar.is_trusted = np.allclose(values, general, rtol=1e-12, atol=0)
        return values if scalar.is_trusted else None

    def _general_call(
        self, inputs: Mapping[str, Values], units: UnitSystem, errors: Errors
    ) -> Values:
        if containers.any_container(inputs):
            call = partial(self, units=units, errors=errors)
            return containers.apply(call, inputs, per_component=self._per_component)
        check_choice("errors", errors, _ERRORS)
        done = self._evaluate(inputs, units)
        points, findings = done.points, done.findings
        if self._iterative:
            self._check_convergence(points, findings, errors)
        tallies = (ranges.tally(found.reasons, found.block) for found in findings)
        ranges.warn_outside(f"{self.kind} {self.name!r}", tallies, points.size)
        values = tuple(map(points.shaped, done.results))
        return self._named(values, units) if self._fields else values[0]

    def in_range(self, *, units: UnitSystem = "si", **inputs: Values) -> Values:
        """Tell, for each point, whether it has a value and lies within the stated range."""
        if containers.any_container(inputs):
            call = partial(self.in_range, units=units)
            return containers.apply(call, inputs, per_component=self._per_component)
        done = self._evaluate(inputs, units)
        inside = np.ones(done.points.size, dtype=bool)
        for block, reasons, missing in done.findings:
            inside[block] = ~ranges.union([*reasons.values(), *missing], block.stop - block.start)
        return done.points.shaped(inside)

    def _quietly(self, inputs: Mapping[str, Values]) -> tuple[list[FloatArray], ranges.Reasons]:
        """Return flat SI results and the masks of the points out of range, with no warning."""
        done = self._evaluate(inputs, "si", in_one_block=True)
        return done.results, done.findings[0].reasons if done.findings else {}

    def _z_block(
        self,
        ppr: FloatArray,
        tpr: FloatArray,
        solver: Solver,
        z: FloatArray,
        reasons: ranges.Reasons,
    ) -> IntArray:
        """For a Z correlation that serves as a model: fill `z` and return each point's status."""
        for name, values in (("ppr", ppr), ("tpr", tpr)):
            note_range(name, self.spec.inputs[name], values, reasons)
        return self._z_points(ppr, tpr, solver, z)

    def _z_points(
        self, ppr: FloatArray, tpr: FloatArray, solver: Solver, z: FloatArray
    ) -> IntArray:
        others = {
            n: np.full(1, v.default) for n, v in self.spec.inputs.items() if v.default is not None
        }
        z[:] = self._compute({**others, **self._choices({}), "ppr": ppr, "tpr": tpr})[0]
        status = codes.state_status(ppr, tpr)
        status[(status == 0) & ~((z > 0) & (z < math.inf))] = codes.MODEL_UNDEFINED
        z[status < 0] = np.nan
        return status

    def _choices(self, inputs: Mapping[str, Values]) -> dict[str, str]:
        choices = {name: inputs.get(name, known[0]) for name, known in self.spec.choices.items()}
        for name, value in choices.items():
            check_choice(name, value, self.spec.choices[name])
        return choices

    def _points(self, inputs: Mapping[str, Values], units: str) -> Points:
        known = [*self.spec.inputs, *self.spec.choices]
        for name in sorted(inputs.keys() - known):
            raise InputError(
                f"{self.kind} {self.name!r} has no input {name!r}.{did_you_mean(name, known)} "
                f"It takes {', '.join(known)}."
            )
        operands = {}
        for name, variable in self.spec.inputs.items():
            unit = variable.parsed_unit
            if inputs.get(name) is not None:
                operands[name] = operand(
                    inputs[name], unit.quantity, name=name, units=units
                ).in_unit(unit)
            elif variable.default is not None:
                operands[name] = Operand(np.asarray(variable.default))
            elif not variable.optional:
                raise InputError(
                    f"{self.kind} {self.name!r} needs {name}. It takes {', '.join(known)}."
                )
        lengths = {
            name: operands[name].array.shape[-1:]
            for name in self._per_component
            if name in operands
        }
        if len(set(lengths.values())) > 1 or {(), (0,)} & set(lengths.values()):
            listed = ", ".join(f"{name} {operands[name].array.shape}" for name in lengths)
            raise InputError(f"Each of these needs one value per component, last axis: {listed}.")
        return Points(operands, self._per_component)

    def _evaluate(
        self, inputs: Mapping[str, Values], units: str, *, in_one_block: bool = False
    ) -> Evaluation:
        check_choice("units", units, _SYSTEMS)
        evaluation = Evaluation(
            self.spec, self._points(inputs, units), self._choices(inputs), units
        )
        return evaluation.run(
            self._compute, None if in_one_block else self._block_size, threaded=self._threaded
        )

    def _compute(self, arguments: Mapping[str, Any]) -> tuple[Any, ...]:
        try:
            given = self._function(**arguments)
        except ValueError as error:
            if "read-only" not in str(error):
                raise
            raise UnsupportedError(
                f"The formula of {self.kind} {self.name!r} changes an input in place; "
                "write `T = T + 460`, not `T += 460`."
            ) from error
        return tuple(given) if isinstance(self.spec.output, Mapping) else (given,)

    def _check_convergence(self, points: Points, findings: list[Findings], errors: str) -> None:
        for block, reasons, _ in findings:
            if (failed := reasons.pop(NO_VALUE, None)) is not None and errors == "raise":
                index = points.index(block.start + int(np.argmax(failed)))
                where = "" if index is None else f" at index {index}"
                raise ConvergenceError(
                    f"{self.kind} {self.name!r} did not converge{where}; its range is "
                    f"{self.spec.describe_range()}. {NAN_INSTEAD}"
                )
