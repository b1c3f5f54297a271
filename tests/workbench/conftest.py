import pytest


@pytest.fixture(scope="session", autouse=True)
def state_folder(tmp_path_factory):
    """The servers keep their drafts here, and not among the user's own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RAYTRACER_STATE_DIR", str(folder := tmp_path_factory.mktemp("state")))
        yield folder


@pytest.fixture(autouse=True)
def _no_drafts(state_folder):
    """A new page would take over the changes of an earlier test's page."""
    for draft in state_folder.glob("workbench/*/tab-*.json"):
        draft.unlink(missing_ok=True)
