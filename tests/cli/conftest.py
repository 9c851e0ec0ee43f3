import json
from typing import NamedTuple

import pytest

from spikeprims.cli.app import execute


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def result(self):
        assert self.status == 0, self.err
        return json.loads(self.out)["result"]


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder. Further arguments are passed as they are."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        return Outcome(execute([*line.split(), *map(str, more)]), *capsys.readouterr())

    return run
