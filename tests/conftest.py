import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def public_graphs():
    """The folder of public graphs and their manifest.json, which are not part of the project."""
    folder = os.environ.get("SPIKEPRIMS_GRAPHS")
    if not folder:
        pytest.skip("SPIKEPRIMS_GRAPHS does not name a folder of public graphs")
    return Path(folder)
