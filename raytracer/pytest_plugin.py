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
        test_name=request.node.nodeid.partition("::")[2].replace("::", "."),
        root=request.config.rootpath,
        update=request.config.getoption("--raytrace-update"),
        # A report's properties reach the main process from pytest-xdist's workers.
        on_update=lambda path: request.node.user_properties.append((_UPDATED, path)),
    )


def pytest_terminal_summary(terminalreporter: Any) -> None:
    reports = [report for kind in terminalreporter.stats.values() for report in kind]
    properties = [pair for report in reports for pair in getattr(report, "user_properties", ())]
    for path in sorted({value for key, value in properties if key == _UPDATED}):
        terminalreporter.write_line(f"updated {path}")
