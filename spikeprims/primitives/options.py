"""The methods that primitives offer."""

from typing import Any, Literal, get_args

from spikeprims.errors import InputError

SynapseMethod = Literal["static", "plastic"]
TriangleMethod = Literal["edges", "cliques"]


def require_method(method: str, methods: Any) -> None:
    if method not in get_args(methods):
        choices = " or ".join(map(repr, get_args(methods)))
        raise InputError(f"There is no method {method!r} here. Choose {choices}.")
