"""`spikeprims fit` and `--fit`: whether programs fit a Loihi chip."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from spikeprims.cli.options import AsJson, Simulator
from spikeprims.cli.programs import ProgramPath

if TYPE_CHECKING:
    from spikeprims.result import Step


class Rendered(NamedTuple):
    """A report as plain data for --json, and as lines for people."""

    data: Any
    lines: list[str]


def fit_of_steps(steps: "Sequence[Step]") -> Rendered:
    raise NotImplementedError


def fit(program: ProgramPath, simulator: Simulator, as_json: AsJson = False) -> None:
    """Whether a program fits a Loihi chip."""
    raise NotImplementedError
