from collections import Counter

import pytest

from ehlib import read_log

QUICK_STRIDE = 7  # a prime, so that the quick cases differ in every parameter


def pytest_configure(config):
    config.addinivalue_line("markers", "exhaustive: a test with many cases, of which all but every seventh are slow")


@pytest.hookimpl(tryfirst=True)  # before `-m` selects the tests
def pytest_collection_modifyitems(items):
    cases = Counter()
    for item in items:
        if item.get_closest_marker("exhaustive"):
            if cases[item.function] % QUICK_STRIDE:
                item.add_marker(pytest.mark.slow)
            cases[item.function] += 1


@pytest.fixture
def log(tmp_path):
    """Read text as a log."""

    def log(text, *args, **options):
        path = tmp_path / "log.csv"
        path.write_text(text, encoding="utf-8")
        return read_log(path, *args, **options)

    return log
