"""The backends that run on Lava. Importing this package does not import Lava."""

from spikeprims_lava.compat import import_lava

__all__ = ["import_lava"]
