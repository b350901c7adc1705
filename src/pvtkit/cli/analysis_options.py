"""What `compare`, `fit` and `regress` share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pvtkit.cli import inputs, options, outputs, printing
from pvtkit.errors import InputError
from pvtkit.io.tables.read_options import ReadOptions

if TYPE_CHECKING:
    import pandas as pd

_FILE_HELP = "Text, a workbook, Parquet or .mat; - for standard input; example:NAME for an example."
TARGET_HELP = (
    "What was measured: z, density, saturation_pressure, dew_pressure, ... or a kind of "
    "correlation such as bubble_point. Needed if the file holds several."
)

File = Annotated[str, typer.Argument(metavar="FILE", help=_FILE_HELP, show_default=False)]
OptionalFile = Annotated[
    str | None, typer.Argument(metavar="[FILE]", help=_FILE_HELP, show_default=False)
]
Target = Annotated[str | None, typer.Option("--target", metavar="NAME", help=TARGET_HELP)]
FluidFile = Annotated[
    str | None,
    typer.Option("--fluid", metavar="FILE", help="The composition, if the data gives none."),
]
PseudoCritical = Annotated[
    str | None,
    typer.Option("--pseudo-critical", metavar="NAME", help="The method, for a Z correlation."),
]


def listed(texts: list[str] | None) -> list[str]:
    """Split the values of a repeatable flag at commas."""
    return [name for text in texts or () for name in map(str.strip, text.split(",")) if name]


@dataclass(frozen=True)
class Flags:
    """The flags that mean the same to all three commands; see `with_flags`."""

    sour_correction: options.SourCorrection = None
    volume_shift: options.VolumeShift = None
    fluid: FluidFile = None
    composition: options.Composition = None
    components: options.Components = None
    kij: options.Kij = None
    units: options.Units = "metric"
    output: options.Output = None
    format: options.Format = None
    overwrite: options.Overwrite = False
    backend: options.Backend = "auto"

    @property
    def for_models(self) -> dict[str, Any]:
        """The keywords that set a model up."""
        return {n: getattr(self, n) for n in ("sour_correction", "volume_shift", "backend")}

    def check_outputs(self, file: str | None, models: list[str | None], **others: Any) -> None:
        """Call `outputs.check` with these flags and the command's own."""
        files = [file, self.fluid, self.components, self.kij]
        outputs.check(self.output, self.format, self.overwrite, files, models, **others)

    def for_reading(
        self, reading: ReadOptions, P: str | None, T: str | None, normalize: bool
    ) -> dict[str, Any]:
        """Turn the flags that describe the data into the `**reading` of the analysis functions."""
        keywords = vars(reading) | {
            "errors": "nan",
            "P": None if P is None else inputs.value(P, "pressure", "-P"),
            "T": None if T is None else inputs.value(T, "temperature", "-T"),
        }
        if self.fluid is None and self.composition is None:
            return keywords | inputs.fluid_keywords(self.components, self.kij, normalize)
        if self.fluid is not None and self.composition is not None:
            raise InputError("Give either --fluid or --composition, not both.")
        one = inputs.fluid(
            self.fluid,
            self.composition,
            components=self.components,
            kij=self.kij,
            normalize=normalize,
            reading=ReadOptions(basis=reading.basis, column=reading.column, block=reading.block),
        )
        return keywords | {"fluid": one}

    def emit(self, frame: "pd.DataFrame") -> None:
        """Print or write the result."""
        printing.emit(frame, self.output, self.format)


DEFAULT_FLAGS = Flags()


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's parameters `flags: Flags` and `reading: ReadOptions` by their flags."""
    added = [
        item.replace(kind=item.KEYWORD_ONLY)
        for item in inspect.signature(Flags).parameters.values()
    ]
    return options.with_reading(options.expanded(command, "flags", added, Flags))
