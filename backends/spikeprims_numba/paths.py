"""Which kernel runs a program."""

from spikeprims.ir import Program

PATHS = ("events",)


def path_for(program: Program) -> str:
    """The name in `PATHS` of the path that runs `program`."""
    return "events"
