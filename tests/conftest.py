import uuid
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

PUBLIC_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data sets beside the checkout; see datasets/README.md."""
    if not PUBLIC_DATA.is_dir():
        pytest.skip("needs the public data sets in ../shared/data")
    return PUBLIC_DATA


@pytest.fixture(autouse=True, scope="session")
def own_user_folders(tmp_path_factory):
    """No test, nor any process that it starts, touches the user's index, library or records of batches."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INKGRAPH_INDEX", str(tmp_path_factory.mktemp("index")))
        patch.setenv("INKGRAPH_BATCHES", str(tmp_path_factory.mktemp("batches")))
        patch.setenv("INKGRAPH_LIBRARY", str(tmp_path_factory.getbasetemp() / "no-library"))
        yield


@pytest.fixture(autouse=True)
def own_library(tmp_path_factory, monkeypatch):
    """The user's library, for this test alone. It does not exist yet."""
    folder = tmp_path_factory.getbasetemp() / f"library-{uuid.uuid4().hex}"
    monkeypatch.setenv("INKGRAPH_LIBRARY", str(folder))
    return folder
