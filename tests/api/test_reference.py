"""The API reference says what every public field is."""

import inspect
import runpy

import public_api
from helpers import ROOT


def test_every_public_field_is_described():
    described = runpy.run_path(str(ROOT / "docs" / "conf.py"))["described"]
    missing = []
    for namespace in public_api.NAMESPACES:
        for owner in filter(inspect.isclass, public_api.exported(namespace).values()):
            known = {n for base in owner.__mro__ for names, _ in described(base) for n in names}
            missing += [
                f"{owner.__name__}.{name}"
                for name, member in public_api.members(owner).items()
                if not (name in known or public_api.is_method(member))
                and not (public_api.is_property(member) and member.__doc__)
            ]
    assert missing == [], "describe each under `Attributes:`, last in its class's docstring"
