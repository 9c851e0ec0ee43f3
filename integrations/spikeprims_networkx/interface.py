"""What NetworkX loads: the hooks that it calls, and each covered function by its name."""

from typing import Any

from spikeprims_networkx import cohesion, connectivity, distances, forests, measures  # noqa: F401
from spikeprims_networkx.covering import COVERED

__all__ = ["can_run", "convert_from_nx", "convert_to_nx"]


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """True, or the reason why this call could not be answered exactly."""
    return COVERED[name].objection(args, kwargs) or True


def convert_from_nx(graph: Any, *_: object, **__: object) -> Any:
    """Each function maps the graph as it needs it, so there is nothing to convert."""
    return graph


def convert_to_nx(result: Any, **_: object) -> Any:
    return result


def __getattr__(name: str) -> Any:
    if name not in COVERED:
        raise AttributeError(f"spikeprims does not cover {name}.")
    return COVERED[name]
