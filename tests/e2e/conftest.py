"""Fixtures: every test gets homes and partners of its own, so that all can run in parallel."""
from contextlib import ExitStack

import pytest

pytest.register_assert_rewrite("support")

from support.driver import BINARY, Garner  # noqa: E402
from support.partner import Partner  # noqa: E402
from support.responses import SCHEMAS  # noqa: E402


def pytest_sessionstart():
    if not BINARY.is_file():
        pytest.exit(f"{BINARY} does not exist: run make, or name a binary in GARNER", 2)


def pytest_terminal_summary(terminalreporter):
    if not SCHEMAS.is_dir():
        terminalreporter.write_line("No ../shared/corpus: responses were not held to the schemas.")


@pytest.fixture
def new_garner(tmp_path):
    """new_garner(name) gives a further garner with an empty home."""
    with ExitStack() as stack:
        yield lambda name, **options: stack.enter_context(Garner(tmp_path / name, **options))


@pytest.fixture
def garner(new_garner):
    return new_garner("garner")


@pytest.fixture
def partner():
    """A partner with 25 records, 10 to a page."""
    with Partner() as running:
        yield running


@pytest.fixture
def gateway(garner, partner):
    """A garner that has harvested the partner as `p`, and serves it 10 records to a page."""
    return garner.publish(partner)


@pytest.fixture(scope="session")
def shared_gateway(tmp_path_factory):
    """Like `gateway`, but started once for all tests that change nothing."""
    with Partner() as source, Garner(tmp_path_factory.mktemp("shared")) as running:
        yield running.publish(source)
