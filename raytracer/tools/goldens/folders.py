"""Runs the golden tests of pictures that another renderer has written to files."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from raytracer.core.color import Encoding
from raytracer.errors import Place, SceneError
from raytracer.metrics.difference import Tolerance
from raytracer.tools.goldens.pairing import Group, find_pictures, folded, paired, stem_of
from raytracer.tools.goldens.picture import picture_of
from raytracer.tools.goldens.verdict import Case, Result, Step, judge, orphan
from raytracer.util.input_files import missing_file_remedy
from raytracer.util.output_files import display_path
from raytracer.util.shell import command_line


@dataclass(frozen=True)
class PictureTests:
    """`goldens` and `pictures` are two folders, or for `run_files` two files."""

    goldens: Path
    pictures: Path
    report: Path | None
    tolerance: Tolerance
    encoding: Encoding | None
    update: bool
    update_command: Callable[[Path, Path], Sequence[str]]  # for two files, or two folders

    def groups(self, exclude: Sequence[str]) -> list[Group]:
        """Pair the files. A folder that would let nothing be tested is an error."""
        self._check_folders()
        # One folder may lie inside the other, and the report inside either.
        own = list(filter(None, (self.goldens, self.pictures, self.report)))
        if not (pictures := find_pictures(self.pictures, own, exclude)):
            message = "found no picture in this folder; render the pictures into it first"
            raise SceneError(message, Place(display_path(self.pictures)))
        goldens = find_pictures(self.goldens, own, exclude) if self.goldens.is_dir() else []
        if not (goldens or self.update):
            problem = (
                "found no golden in this folder" if self.goldens.is_dir() else "no such folder"
            )
            command = command_line(self.update_command(self.goldens, self.pictures))
            message = f"{problem}; to keep the pictures as goldens, run\n    {command}"
            raise SceneError(message, Place(display_path(self.goldens)))
        return paired(goldens, pictures)

    def _check_folders(self) -> None:
        for path in (self.goldens, self.pictures):
            if path.exists() and not path.is_dir():
                message = "this is a file, but the other is a folder; give two files or two folders"
                raise SceneError(message, Place(display_path(path)))
        place = Place(display_path(self.pictures))
        if not self.pictures.exists():
            raise SceneError(f"no such folder; {missing_file_remedy(self.pictures)}", place)
        if self.goldens.exists() and self.goldens.samefile(self.pictures):
            message = "this is the goldens' folder too, so nothing could differ; give two folders"
            raise SceneError(message, place)
        if self.report and self.report.resolve() in (
            self.goldens.resolve(),
            self.pictures.resolve(),
        ):
            message = "the report's images would be taken for tests; give --report another folder"
            raise SceneError(message, Place(display_path(self.report)))

    def files(self, groups: Sequence[Group]) -> list[Path]:
        """Every file that the run may read or update."""
        return [
            *(self.goldens / path for group in groups for path in group.goldens or group.pictures),
            *(self.pictures / path for group in groups for path in group.pictures),
        ]

    def run(self, groups: Sequence[Group]) -> Iterator[Result]:
        uses = Counter(folded(stem_of(path)) for group in groups for path in group.pictures)
        for goldens, pictures in groups:
            if not pictures:
                yield from map(self._without_picture, goldens)
            elif goldens and len(goldens) + len(pictures) > 2:
                yield self._ambiguous(goldens, pictures)
            else:
                for path in pictures:
                    golden = self.goldens / (goldens[0] if goldens else path)
                    # The reports of a.png and a.ppm must not overwrite each other.
                    stem = stem_of(path) if uses[folded(stem_of(path))] == 1 else path.as_posix()
                    yield self._judged(golden, self.pictures / path, stem)

    def run_files(self) -> Iterator[Result]:
        yield self._judged(self.goldens, self.pictures, self.pictures.stem)

    def _judged(self, golden: Path, picture: Path, stem: str) -> Result:
        case = Case(
            display_path(picture),
            golden,
            self.tolerance,
            self.update_command(golden, picture),
            self.report / stem if self.report else None,
            self.encoding,
        )
        started = time.perf_counter()
        try:
            result = judge(case, picture_of(picture), self.update)
        except SceneError as error:
            result = Result(case.name, "error", str(error), stem=case.stem)
        return replace(result, seconds=time.perf_counter() - started)

    def _without_picture(self, name: Path) -> Result:
        message = f"this golden has no picture in the folder {display_path(self.pictures)}"
        remedy = (
            f"Render {display_path(self.pictures / name)}, in any format. If the picture was "
            "renamed, rename the golden; if it is gone for good, delete the golden"
        )
        return orphan(self.goldens / name, not self.update, message, remedy)

    def _ambiguous(self, goldens: Sequence[Path], pictures: Sequence[Path]) -> Result:
        files = [self.goldens / path for path in goldens] + [self.pictures / p for p in pictures]
        message = f"these files pair in more than one way: {', '.join(map(display_path, files))}"
        remedy = Step("Remove or rename all but one golden and one picture of this name")
        return Result(display_path(self.pictures / pictures[0]), "error", message, [remedy])
