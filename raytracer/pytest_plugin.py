"""The `assert_golden` fixture. Every pytest run imports this file, so it imports nothing more."""

import contextlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

_UPDATED, _UPDATE_FLAG = "raytrace_updated", "--raytrace-update"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("raytracer").addoption(
        _UPDATE_FLAG,
        action="store_true",
        help="write the golden images that are missing or have changed",
    )


@pytest.fixture
def assert_golden(request: pytest.FixtureRequest) -> Callable[..., Any]:
    """`assert_golden(scene_or_picture)` fails unless the picture matches this test's golden."""
    from raytracer.tools.goldens.asserting import GoldenAssertion

    return GoldenAssertion(
        test_file=request.path,
        test_name=_test_name(request.node),
        former_names=_former_names(request.node),
        root=request.config.rootpath,
        update=request.config.getoption(_UPDATE_FLAG),
        update_command=_update_command(request.node),
        on_pass=lambda text: request.node.add_report_section("call", "raytrace", text),
        # A report's properties reach the main process from pytest-xdist's workers.
        on_update=lambda path: request.node.user_properties.append((_UPDATED, path)),
    )


def _names(test: pytest.Item) -> list[str]:
    """The names of the test's classes, and its own. Its id is not used: plug-ins add to that."""
    chain = test.listchain()
    file = max(i for i, node in enumerate(chain) if isinstance(node, pytest.File))
    return [node.name for node in chain[file + 1 :]]


def _test_name(test: pytest.Item) -> str:
    return ".".join(_names(test))


def _update_command(test: pytest.Item) -> list[str]:
    """The command that updates this test's goldens, from the folder in which pytest was run."""
    path = test.path
    with contextlib.suppress(ValueError):
        path = path.relative_to(test.config.invocation_params.dir)
    # `python -m` puts the working folder on the import path, which the tests may rely on.
    as_module = Path(sys.argv[0]).name == "__main__.py"
    program = ["python", "-m", "pytest"] if as_module else ["pytest"]
    return [*program, "::".join([path.as_posix(), *_names(test)]), _UPDATE_FLAG]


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
