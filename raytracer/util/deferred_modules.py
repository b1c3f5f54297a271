"""Puts off the import of a module, whoever asks for it, until one of its names is used.

`importlib.util.LazyLoader` cannot: the next `import` statement of the module would load it.
"""

import importlib
import sys
from collections.abc import Iterable
from types import ModuleType
from typing import Any


class _Deferred(ModuleType):
    def _load(self) -> ModuleType:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return importlib.import_module(self.__name__)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._load(), name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._load(), name, value)

    def __reduce__(self) -> tuple[Any, ...]:  # a user's model may be sent with what it imports
        return importlib.import_module, (self.__name__,)


def defer_imports(names: Iterable[str]) -> None:
    for name in names:
        sys.modules.setdefault(name, _Deferred(name))
