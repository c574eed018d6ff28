import json
import time
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from mdapp.service.settings import Settings
from mdapp.web.app import create_app
from tests.support.clock import Clock
from tests.support.server import Visitor

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out browsers, servers and long runs")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        slow = [
            item
            for item in items
            if item.get_closest_marker("slow") or item.path.parent.name in ("browser", "hosting")
        ]
        config.hook.pytest_deselected(items=slow)
        items[:] = [item for item in items if item not in slow]


def reference(name):
    return json.loads((Path(__file__).parent / "reference" / f"{name}.json").read_text())


@pytest.fixture(scope="session")
def make_app():
    """Builds a Flask app with some settings changed."""
    apps = []

    def make(clock=time.monotonic, **changes):
        apps.append(create_app(Settings(**changes), clock=clock).server)
        for ready in apps[-1].extensions["mdapp"].kernels.ready.values():
            assert ready.wait(300)
        return apps[-1]

    yield make
    for app in apps:
        app.extensions["mdapp"].close()


@pytest.fixture(scope="session")
def app(make_app):
    return make_app()


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def visitor(app):
    return Visitor(client=app.test_client())
