"""The user's own modules that a model's file imports, which are read afresh along with it."""

import contextlib
import dis
import importlib
import linecache
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from raytracer.jit.references import is_user_code
from raytracer.util import limits
from raytracer.util.input_files import read_bytes


class _SourceOnlyLoader(SourceFileLoader):
    """Loads source, never bytecode, whose timestamp in whole seconds can hide a quick edit."""

    def get_code(self, fullname: str) -> CodeType:
        linecache.checkcache(self.path)
        source = read_bytes(Path(self.path), limits.SCENE_FILE_BYTES)
        return compile(source, self.path, "exec", dont_inherit=True)


@dataclass
class _Imports:
    """A finder for `sys.meta_path`, which records the user's modules that it finds."""

    folder: Path
    names: set[str] = field(default_factory=set)
    files: set[Path] = field(default_factory=set)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target)
        if spec is None:  # the user may create the module later
            last = name.rpartition(".")[2]
            for folder in map(Path, filter(is_user_code, path or [str(self.folder)])):
                self.files |= {folder / f"{last}.py", folder / last / "__init__.py"}
        elif spec.origin is None and all(map(is_user_code, spec.submodule_search_locations or ())):
            self.names.add(name)  # a bare folder, which would keep its old modules as attributes
        elif type(spec.loader) is SourceFileLoader and spec.origin and is_user_code(spec.origin):
            spec.loader = _SourceOnlyLoader(name, spec.origin)
            self.names.add(name)
            self.files.add(Path(spec.origin))
        return spec


_IMPORTS: dict[Path, _Imports] = {}


def files_imported_by(model_file: Path) -> set[Path]:
    """Return the files that the last load of a model file imported or looked for."""
    imports = _IMPORTS.get(model_file.absolute())
    return imports.files if imports else set()


def import_siblings_named_in(code: CodeType, model_file: Path) -> None:
    """Import the modules beside a file that its functions import, while they can be found."""
    for function in (each for each in code.co_consts if isinstance(each, CodeType)):
        for step in dis.get_instructions(function):
            if step.opname == "IMPORT_NAME" and step.argval:
                sibling = model_file.parent / step.argval.partition(".")[0]
                if sibling.with_suffix(".py").is_file() or (sibling / "__init__.py").is_file():
                    with contextlib.suppress(Exception):  # the function may never get that far
                        importlib.import_module(step.argval)
        import_siblings_named_in(function, model_file)


@contextlib.contextmanager
def importing_for(model_file: Path) -> Iterator[None]:
    file = model_file.absolute()
    for name in _IMPORTS[file].names if file in _IMPORTS else ():
        sys.modules.pop(name, None)
    importlib.invalidate_caches()
    imports = _IMPORTS[file] = _Imports(file.parent)
    sys.meta_path.insert(sys.meta_path.index(PathFinder), imports)
    sys.path.append(str(file.parent))  # for modules beside the model file
    try:
        yield
    finally:
        sys.path.remove(str(file.parent))
        sys.meta_path.remove(imports)
