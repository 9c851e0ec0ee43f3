"""The contract between a simulator and the rest of spikeprims."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from importlib.util import find_spec
from typing import ClassVar, TypeVar

from spikeprims.arrays import INT64_MAX
from spikeprims.backend.limits import require_exact
from spikeprims.extras import pip_install
from spikeprims.ir import Program, Recording

_Self = TypeVar("_Self", bound="Backend")


class Backend(ABC):
    """Runs programs by the tick rule, exactly, or refuses them.

    Register a subclass in the entry-point group `spikeprims.backends`. It is built without
    arguments, and neither that nor importing its module should import the simulator.
    """

    name: str
    requires: ClassVar[dict[str, str]] = {}
    """The modules that the backend imports, each with the distribution that provides it."""
    largest_integer: ClassVar[int] = INT64_MAX
    """The largest potential or weight that the simulator's number type holds exactly."""
    reduces_natively: ClassVar[bool] = True
    """False if every read comes from `record`: a comparison then need not check reads apart."""

    @classmethod
    def is_installed(cls) -> bool:
        return all(find_spec(module) for module in cls.requires)

    @classmethod
    def install_command(cls) -> str:
        return pip_install(*cls.requires.values())

    def check(self, program: Program) -> None:
        """Raise `RefusedError`, with the limit and the way out, unless the run would be exact."""
        require_exact(program, self.name, self.largest_integer)

    @abstractmethod
    def run(self, program: Program) -> Recording:
        """Check the program, run its trials and give what its reads ask for."""

    def run_many(self, programs: Sequence[Program]) -> list[Recording]:
        """Run several programs. A simulator that is slow to start may run them side by side."""
        return [self.run(program) for program in programs]

    def close(self) -> None:  # noqa: B027 (most simulators hold nothing)
        """Release whatever the backend started. Closing twice is harmless."""

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<backend {self.name}>"
