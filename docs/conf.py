"""Sphinx's settings. `make site` builds the manual."""

import inspect
import re
import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1] / "scripts"))
import public_api

project = html_title = "pvtkit"
extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme = "furo"
html_show_copyright = False

# Quotes and dashes must survive being copied into a program or a shell.
smartquotes = False
myst_heading_anchors = 3
# Docstrings mark code as Markdown does.
default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
autodoc_default_options = {"members": True, "imported-members": True}
add_module_names = False
toc_object_entries_show_parents = "hide"

_CLASSES = {n: item for n, item in public_api.exported("pvtkit").items() if inspect.isclass(item)}
_SECTION = "\nAttributes:\n"


def described(owner: type) -> list[tuple[list[str], str]]:
    """Return the names and the text of each entry under `Attributes:` in a class's docstring."""
    section = inspect.cleandoc(owner.__doc__ or "").partition(_SECTION)[2]
    entries = re.findall(r"^    (\w[\w, ]*): (.+(?:\n {8}.+)*)", section, re.MULTILINE)
    return [(names.split(", "), " ".join(text.split())) for names, text in entries]


def _docstring(app: Any, what: str, name: str, item: Any, options: Any, lines: list[str]) -> None:
    """Give each field an entry, those of a base that has no entry too, and link class names."""
    text = "\n".join(lines).partition(_SECTION)[0] + "\n"
    if what == "class":
        for owner in item.__mro__:
            if owner is not item and owner in _CLASSES.values():
                break
            for names, meaning in described(owner):
                text += "\n.. attribute:: " + "\n   ".join(names) + f"\n\n   {meaning}\n"
    lines[:] = re.sub(rf"`({'|'.join(_CLASSES)})`", r":class:`~pvtkit.\1`", text).split("\n")


def _signature(app: Any, what: str, name: str, item: Any, *_: Any) -> tuple[str, None] | None:
    """Hide the constructor of a class that users only receive."""
    return ("", None) if what == "class" and not public_api.is_constructed(item) else None


def _skip(app: Any, what: str, name: str, item: Any, *_: Any) -> bool | None:
    """List only a class's public methods and properties; `_docstring` gives the fields."""
    owner = _CLASSES.get(app.env.current_document.autodoc_class)
    if what != "class" or owner is None:
        return None
    member = public_api.members(owner).get(name)
    return not (public_api.is_method(member) or public_api.is_property(member))


def setup(app: Any) -> None:
    """Connect the three hooks."""
    app.connect("autodoc-process-docstring", _docstring)
    app.connect("autodoc-process-signature", _signature)
    app.connect("autodoc-skip-member", _skip)
