import importlib
import sys
import textwrap

import pytest

import spikeprims as sp


@pytest.fixture(scope="module")
def lava():
    with sp.open_backend("lava") as backend:
        yield backend


@pytest.fixture
def importable(tmp_path, monkeypatch):
    """Makes a module from source, where a worker that starts afterwards can import it too."""

    def make(source):
        (tmp_path / "made_by_test.py").write_text(textwrap.dedent(source))
        monkeypatch.syspath_prepend(tmp_path)
        return importlib.import_module("made_by_test")

    yield make
    sys.modules.pop("made_by_test", None)
