from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from raytracer.cli.arguments import check_outputs
from raytracer.cli.golden_run import GoldenCommand, finish, print_results, update_command
from raytracer.cli.options import PATH, example, golden_options, json_option
from raytracer.cli.terminal import DIFFERENT, STANDARD_OUTPUT, say, write_json
from raytracer.util.output_files import display_path

if TYPE_CHECKING:
    from raytracer.core.color import Encoding
    from raytracer.tools.goldens.folders import PictureTests


def _folders(params: dict[str, Any]) -> list[Path] | None:
    """The two paths, if they are meant as folders."""
    paths = [params[key] for key in ("expected", "actual") if key in params]
    could_be_files = not paths or any(path.suffix or path.exists() for path in paths)
    return paths if any(path.is_dir() for path in paths) or not could_be_files else None


def _encoding(text: str) -> "Encoding":
    from raytracer.core.color import as_encoding

    try:
        return as_encoding(text)
    except ValueError as error:  # an older Click would drop its text
        raise click.BadParameter(str(error)) from None


@click.command(
    "diff",
    cls=GoldenCommand,
    project=_folders,
    epilog=example("diff expected.png actual.png -o diff.png", "diff goldens pictures --update"),
)
@click.argument("expected", type=PATH)
@click.argument("actual", type=PATH)
@click.option(
    "-o", "--output", type=PATH, metavar="DIFF.png", help="Write expected | actual | heat map."
)
@json_option
@golden_options
@click.option(
    "--encoding",
    type=_encoding,
    metavar="srgb|linear|GAMMA",
    help="How to encode a floating-point image.  [default: the other image's, or srgb]",
)
def command(**params: Any) -> None:
    """Compare two images from any renderer, or a folder of goldens with a folder of pictures.

    The exit status is 1 if they differ. For folders, defaults come from [tool.raytracer] in
    pyproject.toml.
    """
    if _folders(params):
        _test_folders(**params)
    elif params["update"] or params["report"] or params["junit"]:
        _test_files(**params)
    elif _compare(**params):
        raise SystemExit(DIFFERENT)


def _compare(
    expected: Path,
    actual: Path,
    output: Path | None,
    json_file: Path | None,
    quiet: bool = False,
    **params: Any,
) -> bool:
    from raytracer.reports.glossary import FIGURES, as_lines
    from raytracer.tools.diff.api import diff

    check_outputs([output, json_file], [expected, actual])
    limits = {key: params[key] for key in ("tolerance", "max_percent", "encoding")}
    found = diff(expected, actual, noisy=bool(params["noisy"]), **limits)
    if output:
        found.save(output)
        say(f"Wrote {display_path(output)}")
    if json_file:
        write_json(json_file, found.to_dict())
    if not quiet:
        say(text := str(found), err=json_file == STANDARD_OUTPUT)
        if found.differs and "PSNR" in text:  # on stderr, so that scripts still read one line
            say(as_lines({name: FIGURES[name] for name in ("RMSE", "PSNR")}))
    return found.differs


def _test_files(expected: Path, actual: Path, **params: Any) -> None:
    """Treat two files as one golden test. Like any `diff` of files, it takes no defaults."""
    output, json_file, report, junit = map(params.get, ("output", "json_file", "report", "junit"))
    check_outputs([output, json_file, junit], [expected, actual])
    if output or json_file:
        _compare(expected, actual, quiet=True, **params)
    err = json_file == STANDARD_OUTPUT
    results = print_results(_tests(expected, actual, params).run_files(), err)
    finish(results, (), report, True, junit, err)


def _test_folders(expected: Path, actual: Path, **params: Any) -> None:
    from raytracer.tools.goldens.config import find_config
    from raytracer.tools.goldens.report import as_data

    if params["output"]:
        raise click.UsageError("-o takes two files; for folders, give --report DIR")
    config, json_file = find_config(Path.cwd(), expected, actual), params["json_file"]
    defaults = ("tolerance", "max_percent", "noisy", "report", "junit")
    chosen = params | {key: getattr(config, key) for key in defaults if params[key] is None}
    tests = _tests(expected, actual, chosen)
    groups = tests.groups(config.exclude)
    check_outputs([json_file, chosen["junit"]], tests.files(groups))
    err = json_file == STANDARD_OUTPUT
    results = print_results(tests.run(groups), err)
    if json_file:
        write_json(json_file, as_data(results))
    update_all = tests.update_command(expected, actual)
    finish(results, update_all, tests.report, bool(params["report"]), chosen["junit"], err)


def _tests(expected: Path, actual: Path, params: dict[str, Any]) -> "PictureTests":
    from raytracer.metrics.difference import Tolerance
    from raytracer.tools.goldens.folders import PictureTests

    limits = {key: params[key] for key in ("tolerance", "max_percent", "noisy")}

    def updating(golden: Path, picture: Path) -> list[str]:
        # The command for one pair of files would read no defaults, so it spells them out.
        alone = {} if picture == actual else limits | {"report": None, "junit": None}
        return update_command([golden, picture], output=None, json_file=None, **alone)

    tolerance = Tolerance().but(*limits.values())
    return PictureTests(
        expected,
        actual,
        params["report"],
        tolerance,
        params["encoding"],
        params["update"],
        updating,
    )
