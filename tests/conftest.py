import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


def pytest_collection_modifyitems(items):
    """On a new machine one worker compiles the engine at once, while the others run tests that do not need
    it.
    """
    first = [
        ROOT / "tests" / each for each in ("maintenance/farm/test_model.py", "weather", "solver", "network")
    ]
    items.sort(
        key=lambda item: next((n for n, each in enumerate(first) if item.path.is_relative_to(each)), 99)
    )
    # The longest files of `make test-long` go first, so that no worker is left alone with one at the end.
    longest = ("test_tutorials.py", "test_workers.py")
    items.sort(key=lambda item: not (item.path.name in longest and item.get_closest_marker("long")))


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's records and reference answers, which the project may not hold."""
    folder = Path(os.environ.get("SMDP_TEST_DATA", ROOT.parent / "shared")).resolve()
    if not (folder / "metocean").is_dir():
        pytest.skip("outside test data not found: set SMDP_TEST_DATA to its folder")
    return folder
