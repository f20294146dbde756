"""Every garner here runs under caps on memory and CPU time, and must leave a sound store."""
import pytest

pytest.register_assert_rewrite("support", "capped")

from capped import Capped, Host  # noqa: E402
from support import driver, waiting  # noqa: E402
from support.partner import Partner  # noqa: E402

# The caps judge speed. The clock only ends a hang, however busy the machine is.
driver.PATIENCE = waiting.PATIENCE = 300


@pytest.fixture
def garner(tmp_path, request):
    marker = request.node.get_closest_marker("caps")
    with Capped(tmp_path, **(marker.kwargs if marker else {})) as running:
        yield running
        running.assert_is_sound()


@pytest.fixture
def partner():
    """A partner with 25 records on one page."""
    with Partner() as running:
        running.page_size = 10 ** 9
        yield running


@pytest.fixture
def host():
    with Host() as running:
        yield running
