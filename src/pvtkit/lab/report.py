"""A laboratory's report on one sample."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from pvtkit._types import UnitSystem
from pvtkit.display.columns import Column
from pvtkit.display.result import Plotted
from pvtkit.display.view import SHOWN, View, frame_grid, listed
from pvtkit.errors import InputError, did_you_mean
from pvtkit.fluids.fluid import Fluid
from pvtkit.lab.checks import run_checks
from pvtkit.lab.findings import Findings
from pvtkit.lab.measured import PROPERTIES, Measured, reservoir_temperature
from pvtkit.units import from_si, unit_label

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Report(Plotted):
    """A sample's composition and the experiments on it. `read_report` makes one.

    Attributes:
        name: That of its folder or workbook.
        fluid: The sample, a `Fluid`.
        experiments: Each a `Measured`; `report["dl"]` is one by name, as in a dict.
        standard: The pressure (Pa) and temperature (K) of the surface volumes.
        injection_gas: The gas of the swelling test, or None.
    """

    name: str
    fluid: Fluid
    experiments: tuple[Measured, ...]
    standard: tuple[float, float]
    injection_gas: Fluid | None = None

    _PLOT = "check_plot"

    def _view(self) -> View:
        table = frame_grid(self.table(units=SHOWN).drop(columns="source"))
        return View(repr(self.name), [Column("components", listed(self.fluid.names))], [table])

    def __iter__(self) -> Iterator[str]:
        return (each.name for each in self.experiments)

    def __getitem__(self, name: str) -> Measured:
        found = {each.name: each for each in self.experiments}
        if name not in found:
            raise InputError(
                f"{self.name} has no experiment {name!r}.{did_you_mean(str(name), found)} "
                f"It has {', '.join(found)}."
            )
        return found[name]

    @property
    def reservoir_temperature(self) -> float:
        """The reservoir's temperature, in K."""
        return reservoir_temperature(self.experiments)

    def check(self) -> Findings:
        """Test the report against itself, with no model; return what disagrees.

        The tests are the material balances of the liberation, the depletion and the separators,
        the Y-function, Hoffman's plot, trends, and the agreement between experiments.
        """
        return run_checks(self.fluid, self.experiments, self.standard)

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each experiment, with what was read of it."""
        import pandas as pd

        return pd.DataFrame(
            {
                "experiment": each.name,
                unit_label("T", "temperature", units): from_si(each.T[0], "temperature", units),
                "rows": len(each),
                "measured": ", ".join(
                    [PROPERTIES[name][0] for name in each.values]
                    + (["gas compositions"] if each.y else [])
                ),
                "source": each.source,
            }
            for each in self.experiments
        )
