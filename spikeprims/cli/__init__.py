"""The `spikeprims` command.

Modules here import the library inside their functions, or through the lazy `spikeprims` package,
so that `--help` loads neither NumPy nor a simulator.
"""

from spikeprims.cli.app import main

__all__ = ["main"]
