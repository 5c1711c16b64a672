import gc
import os
import sys

import pytest
from django.core.cache import cache
from hypothesis import HealthCheck, settings

from harness import ROOT, postgres
from harness.installation import Installation
from soilcalc import methods
from soilcalc.registry import all_methods
from tests.cast import Cast

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The fault tests spend long waiting for a cut-off job to be retried, so they start first."""
    items.sort(key=lambda item: item.path.name != "test_faults.py")


def pytest_collection_finish():
    gc.freeze()  # as the server does, once it has loaded
    gc.set_threshold(10_000)


@pytest.fixture(autouse=True)
def _no_throttling_carried_over():
    cache.clear()


@pytest.fixture
def lab(db):
    return Cast()


@pytest.fixture
def committed_lab(transactional_db):
    """For tests with threads or a live server, which cannot see into an open transaction."""
    return Cast()


def scratch_database():
    """Empty for SQLite."""
    return (os.environ.get("DATABASE_URL") and postgres.new_database(os.environ["DATABASE_URL"])) or ""


@pytest.fixture
def installation(tmp_path):
    return Installation(tmp_path / "data", scratch_database())


def _forget_the_registry():
    """As starting the server again would."""
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in ("soilcalc", "tests_app", "reports", "exchange", "labsite"):
            for value in vars(module).values():
                if hasattr(type(value), "cache_clear"):
                    value.cache_clear()


@pytest.fixture
def heave():
    """A method of one file, found as if it lay beside the others."""
    folder = str(ROOT / "tests" / "fixtures" / "methods")
    methods.__path__.append(folder)
    _forget_the_registry()
    yield all_methods()["logged_heave"]
    methods.__path__.remove(folder)
    _forget_the_registry()
