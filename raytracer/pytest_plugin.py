"""The `assert_golden` fixture. Every pytest run imports this file, so it imports nothing more."""

from collections.abc import Callable
from typing import Any

import pytest

_UPDATED = "raytrace_updated"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("raytracer").addoption(
        "--raytrace-update",
        action="store_true",
        help="write the golden images that are missing or have changed",
    )


@pytest.fixture
def assert_golden(request: pytest.FixtureRequest) -> Callable[..., Any]:
    """`assert_golden(scene_or_image)` fails unless the image matches this test's golden."""
    from raytracer.tools.goldens.asserting import GoldenAssertion

    return GoldenAssertion(
        test_file=request.path,
        test_name=_test_name(request.node),
        former_names=_former_names(request.node),
        root=request.config.rootpath,
        update=request.config.getoption("--raytrace-update"),
        # A report's properties reach the main process from pytest-xdist's workers.
        on_update=lambda path: request.node.user_properties.append((_UPDATED, path)),
    )


def _test_name(test: pytest.Item) -> str:
    """The names of the test's classes, and its own. Its id is not used: plug-ins add to that."""
    chain = test.listchain()
    file = max(i for i, node in enumerate(chain) if isinstance(node, pytest.File))
    return ".".join(node.name for node in chain[file + 1 :])


def _former_names(test: pytest.Item) -> list[str]:
    """The names that came from the test's id, to which `--dist loadgroup` may add "@group"."""
    marks = test.iter_markers("xdist_group")
    groups = {str(m.args[0] if m.args else m.kwargs.get("name", "default")) for m in marks}
    names = [_test_name(test), test.nodeid.partition("::")[2]]
    if groups:
        names.append(f"{names[0]}@{'_'.join(sorted(groups))}")
    return [name.replace("::", ".") for name in names]


def pytest_terminal_summary(terminalreporter: Any) -> None:
    reports = [report for kind in terminalreporter.stats.values() for report in kind]
    properties = [pair for report in reports for pair in getattr(report, "user_properties", ())]
    for path in sorted({value for key, value in properties if key == _UPDATED}):
        terminalreporter.write_line(f"updated {path}")
