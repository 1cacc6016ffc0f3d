"""A fork copies every lock but only one thread, so a lock that another held is never released.

FLINT's precision and its lock are put right by `expressions/precision.py`, after any fork.
"""

import contextlib
import functools
import gc
import importlib
import sys
import threading
from typing import Any

_replaced_streams: list[Any] = []


def reopen_streams() -> None:
    """Give standard output and error new locks, and buffers that a kill does not lose."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is not None and stream is getattr(sys, f"__{name}__"):
            _replaced_streams.append(stream)  # if collected, it would write the parent's text again
            with contextlib.suppress(OSError, ValueError):
                options = {"encoding": stream.encoding, "errors": stream.errors, "closefd": False}
                setattr(sys, name, open(stream.fileno(), "w", buffering=1, **options))  # noqa: SIM115


def forget_other_threads() -> None:
    """Free the locks of cached properties and of imports."""
    if sys.version_info < (3, 12):  # each cached property has one lock for all instances
        for each in gc.get_objects():
            if type(each) is functools.cached_property:
                vars(each)["lock"] = threading.RLock()
    # Python has no public way to learn which modules are half imported, or by whom.
    locks = getattr(importlib._bootstrap, "_module_locks", {})
    for name, reference in list(locks.items()):
        if getattr(reference(), "owner", None) != threading.get_ident():
            locks.pop(name, None)
            if getattr(getattr(sys.modules.get(name), "__spec__", None), "_initializing", False):
                del sys.modules[name]
