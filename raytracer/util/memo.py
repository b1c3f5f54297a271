"""Remembers the results of a method, for each object."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])


def memo(most: int | None = None) -> Callable[[Method], Method]:
    """Keep a method's results by its positional arguments: all, or the `most` last used.

    The results are kept in the object, and are freed as soon as it is. `functools.cache` on a
    method keeps the object for ever, and on a bound method until the garbage collector runs.
    """

    def decorate(method: Method) -> Method:
        name = f"results of {method.__qualname__}"

        @functools.wraps(method)
        def remembering(self: object, *arguments: object) -> object:
            results = vars(self).setdefault(name, {})
            result = results.pop(arguments) if arguments in results else method(self, *arguments)
            results[arguments] = result  # at the end, so the first is the longest unused
            if most is not None and len(results) > most:
                del results[next(iter(results))]
            return result

        return cast(Method, remembering)

    return decorate
