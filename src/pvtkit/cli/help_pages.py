"""How --help is laid out: the commands by job, and a long list of flags by subject."""

from collections.abc import Iterable, Mapping
from typing import Any

from typer.core import TyperCommand

from pvtkit.cli import screen

JOBS = {
    "Gas": "z gas",
    "Phase behaviour": "flash props envelope",
    "Oil and the laboratory": "blackoil separator lab report tune",
    "Gas injection and depth": "swelling mmp gradient",
    "Petroleum fractions": "fraction nomogram",
    "Models against data": "compare fit regress",
    "Other programs": "export config plugin",
    "Look around": "demo models components",
}
# A flag that is not listed is the command's own, and comes first.
_SUBJECTS = {
    "Fluid": "--composition --fluid --components --kij --normalize --scheme --split --match --kind",
    "Model": "--model --dew-model --viscosity-model --correlation --parameter --pseudo-critical "
    "--sour-correction --volume-shift --root",
    "Output": "--units --output --format --overwrite --plot --report --save --deck --keyword "
    "--title",
    "Reading a file": "--sheet --encoding --delimiter --decimal --header-row --unit --rename "
    "--keep --pressure-basis --basis --column --block --column-names",
    "Running": "--backend --scheduler --progress --help",
}
_LONGEST_PLAIN_LIST = 8


def write_groups(
    formatter: Any, rows: Iterable[tuple[str, Any]], groups: Mapping[str, str], rest: str
) -> None:
    """Write a section for each group. `rows` pairs a name with its term and description."""
    left = dict(rows)
    sections = {
        title: [left.pop(name) for name in names.split() if name in left]
        for title, names in groups.items()
    }
    sections = {rest: list(left.values()), **sections}
    longest = max(len(term) for section in sections.values() for term, _ in section)
    room = min(longest, 24 if formatter.width >= 50 else 12)
    for title, section in sections.items():
        if section:
            # Filling the first term out puts every section's descriptions in one column.
            (term, text), *others = section
            with formatter.section(title):
                formatter.write_dl([(term.ljust(room), text), *others], col_max=room)


class Command(TyperCommand):
    """Groups its flags in --help, and lets messages name them."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write the arguments, and then the flags."""
        rows: dict[str, list[tuple[str, Any]]] = {"argument": [], "option": []}
        for item in self.get_params(ctx):
            if record := item.get_help_record(ctx):
                name = next((flag for flag in item.opts if flag.startswith("--")), item.opts[0])
                term, text = record
                if item.param_type_name == "argument":
                    # Typer adds the Python type, as in "FILE <str>".
                    term = term.partition(" <")[0]
                rows[item.param_type_name].append((name, (term, text)))
        if rows["argument"]:
            write_groups(formatter, rows["argument"], {}, "Arguments")
        is_long = len(rows["option"]) > _LONGEST_PLAIN_LIST
        write_groups(formatter, rows["option"], _SUBJECTS if is_long else {}, "Options")

    def invoke(self, ctx: Any) -> Any:
        """Run the command."""
        screen.FLAGS.set({flag for item in self.params for flag in item.opts})
        return super().invoke(ctx)
