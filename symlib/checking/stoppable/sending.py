"""Results and errors on their way back from a worker."""

import contextlib
import copyreg
import io
import pickle
import traceback
from typing import Any

import cloudpickle

from symlib.errors import SymlibError


def pack(value: Any) -> bytes:
    """A pickle of the value, which may hold lambdas and classes that no import would find."""
    try:
        return pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError, ImportError):
        _Pickler(buffer := io.BytesIO()).dump(value)
        return buffer.getvalue()


def portable(error: BaseException) -> Any:
    """What unpickles as the error: of its class, with its message, whatever its constructor."""
    if not isinstance(error, SymlibError):
        frames = "".join(traceback.format_tb(error.__traceback__)[-8:]).rstrip()
        error.add_note(f"Raised in a worker process:\n{frames}")
    bare = _Call(_rebuild_error, type(error), error.args, vars(error))
    for form in (error, bare):
        with contextlib.suppress(Exception):
            if str(pickle.loads(pack(form))) == str(error):
                return form
    kept = {name: value for name, value in vars(error).items() if name == "__notes__"}
    return _Call(_rebuild_error, type(error), (str(error),), kept)


class _Call:
    def __init__(self, function: Any, *arguments: Any) -> None:
        self._recipe = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe


def _rebuild_error(kind: Any, arguments: tuple[Any, ...], attributes: dict[str, Any]) -> Any:
    error = kind.__new__(kind)
    error.args = arguments
    vars(error).update(attributes)
    return error


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if type(value) in copyreg.dispatch_table:
            return NotImplemented
        recipe = super().reducer_override(value)
        if recipe is NotImplemented or not isinstance(value, type):
            return recipe
        copy = None
        with contextlib.suppress(Exception):
            copy = cloudpickle.dumps(value)
        return _same_class, (value.__bases__[0], id(value), value.__qualname__, copy)


def _same_class(base: type, address: int, name: str, copy: bytes | None) -> type:
    """The class that a fork inherited, since a copy would slip past the caller's `except`."""
    heirs: list[type] = type.__subclasses__(base)
    for each in heirs:
        if (id(each), each.__qualname__) == (address, name):
            return each
    if copy is None:
        raise pickle.UnpicklingError(f"the class {name} exists only in the worker")
    return pickle.loads(copy)
