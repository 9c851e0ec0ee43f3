"""Exact answers to graph questions, from spiking neurons.

The public names are listed in `__init__.pyi`. Each loads when first used, so that
`spikeprims --help` need not wait for NumPy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
