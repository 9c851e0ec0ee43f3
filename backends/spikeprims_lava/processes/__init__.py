"""Our Lava Processes and their models. Importing this package imports Lava.

They have a folder to themselves because Lava's compiler, in search of models, runs every file
that lies beside a Process.
"""

from spikeprims_lava.compat import import_lava

import_lava()
