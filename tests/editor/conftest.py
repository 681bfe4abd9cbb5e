"""The town, with `samp serve` running on it."""

import re
import shutil
import tempfile

import pandas as pd
import pytest
import requests
import yaml

from samp.config.presets import merged
from tests import town
from tests.forking import forked
from tests.running import samp, with_variables
from tests.timetable.towns import CONFIG


class Server:
    def __init__(self, folder, *options):
        self.folder = folder
        with tempfile.NamedTemporaryFile("r") as output:
            command = ["samp", "serve", "city.yaml", *options]
            self.process = forked(command, folder, with_variables({}), output.name)
            said = ""
            while not (found := re.search(r"((http://\S+)/\?token=(\S+))\s", said)):
                assert self.process.is_alive(), said + output.read()
                self.process.join(0.05)
                said += output.read()
        self.url, self.origin, self.token = found.groups()
        self.client = requests.Session()
        self.client.trust_env = False

    def post(self, action, body=None, **headers):
        headers = {"X-Samp-Token": self.token} | headers
        return self.client.post(
            f"{self.origin}/api/{action}", json=body, headers=headers, timeout=120
        )

    def __call__(self, action, **body):
        answer = self.post(action, body)
        assert answer.ok, answer.text
        return answer.json()

    def edit(self, kind="service", **edit):
        return self("edit", edit={"kind": kind, **edit})

    def kill(self):
        self.process.kill()
        self.process.join()


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    folder = town.write_town(
        tmp_path_factory.mktemp("built"), **CONFIG, scenarios={"main": "b.csv"}
    )
    (folder / "b.csv").write_text("line,period,headway_min\nB,peak,5\n")
    sites = [{"name": f"Site {stop}", **town.position(stop, 100)} for stop in ("c2", "b3")]
    pd.DataFrame(sites).to_csv(folder / "sites.csv", index=False)
    samp(folder, "run", "city.yaml", "network", "results/town/stages/today")
    return folder


@pytest.fixture
def serve(built, tmp_path):
    folder = shutil.copytree(built, tmp_path / "town")
    servers = []

    def serve(*options, **settings):
        if settings:
            config = folder / "city.yaml"
            config.write_text(yaml.safe_dump(merged(yaml.safe_load(config.read_text()), settings)))
        servers.append(Server(folder, *options))
        return servers[-1]

    yield serve
    for server in servers:
        server.kill()
