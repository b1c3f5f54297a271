import importlib.util
import os
import shutil
import signal
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from raytracer.cli import main
from raytracer.lighting import registry
from raytracer.util.cache_files import preferred_root

# The processes that tests start share compiled code and bytecode, even under another home.
os.environ.setdefault("RAYTRACER_CACHE_DIR", str(preferred_root()))
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# A shell starts a background job with SIGINT ignored. The tests' own processes would inherit that,
# and could then not be sent Ctrl-C.
signal.signal(signal.SIGINT, signal.default_int_handler)

pytest_plugins = ["pytester"]
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=30,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _forget_models(monkeypatch):
    monkeypatch.setattr(registry, "_MODELS", registry.all_models())


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(here):
    """Runs `raytrace` in this process, and checks its exit status."""

    def run(*words, status=0):
        result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def write(here):
    def write_file(name, content):
        (path := here / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Path(name)

    return write_file


@pytest.fixture(scope="session")
def shared():
    if not (folder := Path(__file__).resolve().parents[2] / "shared").is_dir():
        pytest.skip(
            "needs other people's scenes and meshes, in a folder 'shared' beside the checkout"
        )
    return folder


@pytest.fixture(scope="session")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("needs Chromium on the PATH")
    quiet = [
        "--disable-gpu",
        "--disable-quic",
        "--disable-background-networking",
        "--disable-component-update",
    ]
    with api.sync_playwright() as playwright:
        yield (chromium := playwright.chromium.launch(executable_path=program, args=quiet))
        chromium.close()


@pytest.fixture(scope="session")
def firefox(tmp_path_factory):
    """The system's Firefox, through Mozilla's own driver. It saves files in its `downloads`."""
    lacking = pytest.fail if os.environ.get("RAYTRACER_REQUIRE_FIREFOX") else pytest.skip
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        lacking("needs Firefox on the PATH")
    if not importlib.util.find_spec("marionette_driver"):
        lacking("needs Firefox's driver: pip install -e '.[firefox]'")
    from marionette_driver.marionette import Marionette

    folder, downloads = map(tmp_path_factory.mktemp, ("firefox", "downloads"))
    prefs = {
        "browser.download.folderList": 2,  # the folder below
        "browser.download.dir": str(downloads),
        "browser.download.alwaysOpenPanel": False,
        "network.dns.disabled": True,
    }
    places = {"workspace": str(folder), "gecko_log": str(folder / "gecko.log")}
    driver = Marionette(bin=program, app="fxdesktop", port=0, headless=True, prefs=prefs, **places)
    try:
        driver.start_session()
        driver.set_window_rect(width=1400, height=900)
        driver.timeout.implicit = 60  # seconds to wait for an element
        driver.downloads = downloads
        yield driver
    finally:
        driver.cleanup()


@pytest.fixture
def visit(browser):
    """Opens a page, which must raise no error and ask for nothing outside itself."""
    page, faults = browser.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))  # Playwright 1.45 takes no built-in
    page.on(
        "request",
        lambda r: r.is_navigation_request() or r.url.startswith("data:") or faults.append(r.url),
    )
    yield lambda path: page.goto(Path(path).absolute().as_uri()) and page
    page.close()
    assert not faults
