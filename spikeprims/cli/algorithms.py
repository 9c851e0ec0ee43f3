"""The commands for whole-graph algorithms."""

from collections.abc import Callable

from spikeprims.cli.answer import Answer

QUESTIONS: tuple[Callable[..., Answer], ...] = ()
