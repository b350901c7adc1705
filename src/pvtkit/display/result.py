"""The base of every result. A subclass gives `table(units=)` and `_view`."""

import warnings
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from pvtkit._types import UnitSystem
from pvtkit.display.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Provenance(NamedTuple):
    """Where a result came from. `shifted` names the components that a cubic shifted.

    `units` is the system that the fields are in, and `quantities` serves a record whose class
    cannot know its fields.
    """

    model: str = ""
    components: tuple[str, ...] = ()
    shifted: tuple[str, ...] | None = None
    units: UnitSystem = "si"
    quantities: Mapping[str, str] | None = None

    @property
    def description(self) -> str:
        """The model and its volume shift, in words."""
        if self.shifted is None:
            return self.model
        shift = "on" if self.shifted else "off"
        if 0 < len(self.shifted) < len(self.components):
            shift += f" for {', '.join(self.shifted)} only"
        return f"{self.model}, volume shift {shift}".removeprefix(", ")


# Also what a result has that was pickled without one.
UNKNOWN = Provenance()


class Result:
    """Something with a table, a short `repr` and a notebook view."""

    __slots__ = ()

    @property
    def _provenance(self) -> Provenance:
        return UNKNOWN

    def _view(self) -> View:
        raise NotImplementedError

    def _written(self, write: Callable[[str, View], str]) -> str:
        title = type(self).__name__
        try:
            with warnings.catch_warnings(action="ignore"):
                view, model = self._view(), self._provenance.description
                heading = f"{title} {view.subject}".strip()
                return write(f"{heading} ({model})" if model else heading, view)
        except Exception as error:  # a debugger or a traceback must survive a damaged object
            return write(title, View(notes=[f"It cannot be shown: {error!r}"]))

    def __repr__(self) -> str:
        from pvtkit.display.writing import as_text

        return self._written(as_text)

    def _repr_html_(self) -> str:
        from pvtkit.display.writing import as_html

        return self._written(as_html)


class ModelResult(Result):
    """A result that an equation of state may have given."""

    @property
    def volume_shift(self) -> bool | None:
        """Whether a volume shift was in force; None if the model has none, or is not known."""
        shifted = self._provenance.shifted
        return None if shifted is None else bool(shifted)


class Plotted(Result):
    """A result that has a plot."""

    # The name of its function in `pvtkit.plots`, a layer that results may not import.
    _PLOT: ClassVar[str]

    def plot(self, *arguments: Any, **options: Any) -> "Figure":
        """Return a Matplotlib figure. `units` and the rest are as in `pvtkit.plots`."""
        draw: Callable[..., Figure] = getattr(import_module("pvtkit.plots"), self._PLOT)
        return draw(self, *arguments, **options)
