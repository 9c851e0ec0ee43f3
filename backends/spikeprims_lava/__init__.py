"""The backends that run on Lava. Importing this package does not import Lava."""

from spikeprims_lava.backend import LavaBackend
from spikeprims_lava.compat import import_lava
from spikeprims_lava.lowering import lower

__all__ = ["LavaBackend", "import_lava", "lower"]
