"""Calls on labelled and lazy arrays: the arithmetic sees NumPy, the result mirrors the inputs."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from pvtkit.arrays.container_kinds import any_container

__all__ = ["any_container", "apply"]


def apply(
    function: Callable[..., Any],
    arguments: Mapping[str, Any],
    *,
    per_component: Collection[str] = (),
    components: Sequence[str] | None = None,
    system: str = "si",
) -> Any:
    """Call `function(**arguments)` on plain arrays and put the labels back on its result.

    `function` is picklable and returns an array, a named tuple or a `Record` of arrays. The
    arguments in `per_component`, and results with one more axis than the points, have the
    component axis last; `components` names its entries where the caller knows them. The extra
    axis of a model's bare array is its roots. `system` is the units of bare numbers.
    """
    from pvtkit.arrays.labelled import call_labelled

    return call_labelled(function, arguments, per_component, components, system)
