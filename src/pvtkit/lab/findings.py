"""What the checks of a report find."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pvtkit._types import FloatArray, UnitSystem
from pvtkit.display.result import Result
from pvtkit.display.view import View, counted
from pvtkit.lab.measured import Measured
from pvtkit.units import from_si, unit_label
from pvtkit.units.table import check_units

if TYPE_CHECKING:
    import pandas as pd


class Finding(NamedTuple):
    """A disagreement within a report, where it is worst.

    Attributes:
        check, experiment: The names of the check and of the experiment that fails it.
        P: The row's pressure, Pa; NaN if it has none.
        size: The disagreement, in percent.
        message: What disagrees, in words.
    """

    check: str
    experiment: str
    P: float
    size: float
    message: str

    def __str__(self) -> str:
        bar, psia = (from_si(self.P, "pressure", units) for units in ("metric", "field"))
        at = "" if np.isnan(self.P) else f" at {bar:.5g} bar ({psia:.5g} psia)"
        return f"{self.experiment}{at}: {self.message}"


@dataclass(frozen=True, repr=False)
class Findings(Result):
    """A sequence of `Finding`, empty for a sound report.

    Attributes:
        found: The findings, as a tuple.
        checks: The names of the checks that could be run.
    """

    found: tuple[Finding, ...]
    checks: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.found)

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.found)

    def __getitem__(self, position: int) -> Finding:
        return self.found[position]

    def _view(self) -> View:
        subject = f"of {counted(len(self.checks), 'check')}"
        return View(subject, notes=[str(each) for each in self] or ["No finding."])

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each finding."""
        import pandas as pd

        check_units(units)
        rows = [item._replace(P=from_si(item.P, "pressure", units)) for item in self]
        P = unit_label("P", "pressure", units)
        return pd.DataFrame(rows, columns=["check", "experiment", P, "size [%]", "finding"])


class Notes:
    """Collects findings, and the names of the checks that had something to test."""

    def __init__(self) -> None:
        self.found: list[Finding] = []
        self.checks: dict[str, None] = {}

    def note(
        self,
        check: str,
        where: Measured,
        sizes: FloatArray,
        limit: float | FloatArray,
        text: str,
        *numbers: FloatArray,
    ) -> None:
        """Record the row whose size most exceeds `limit`; its `numbers` fill `text`."""
        if not np.isfinite(sizes).any():
            return
        self.checks[check] = None
        excess = np.where(np.isfinite(sizes), np.abs(sizes) - limit, -1.0)
        if count := np.count_nonzero(excess > 0):
            row = int(np.nanargmax(excess))
            message = text.format(*(np.broadcast_to(n, len(where))[row] for n in numbers))
            if count > 1:
                message += f" {count} rows fail this check; this is the worst."
            axis, values = where.axis
            P = values[row] if axis == "P" else where["saturation_pressure"][row]
            self.found.append(
                Finding(check, where.name, float(P), 100 * sizes[row].item(), message)
            )

    def compare(
        self,
        check: str,
        where: Measured,
        values: FloatArray,
        expected: FloatArray,
        limit: float | FloatArray,
        text: str,
    ) -> None:
        """Record where `values` differ from `expected` by over `limit`; both fill `text`."""
        self.note(check, where, values / expected - 1, limit, text, values, expected)
