"""Starting a process that ignores Ctrl-C and does not outlive its parent."""

import contextlib
import ctypes
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

import cloudpickle

from symlib.checking.stoppable.inheritance import forget_other_threads, reopen_streams
from symlib.errors import DomainError, SymlibError

FORKS = sys.platform == "linux"
"""A forked process starts at once, with its parent's caches and whatever cannot be pickled."""

_PR_SET_PDEATHSIG = 1
_prctl = getattr(ctypes.CDLL(None), "prctl", None) if FORKS else None


class Child(NamedTuple):
    """A process, with `kill`, `join` and `exitcode`, and the parent's end of a pipe to it."""

    process: Any
    connection: Any


def launch(main: Callable[[Any], None]) -> Child:
    """Call `main` in a new process, on the other end of the pipe."""
    try:
        ours, theirs = multiprocessing.Pipe()
        with theirs:
            return Child(_Fork(main, theirs) if FORKS else _spawn(main, theirs), ours)
    except OSError as error:
        raise SymlibError(f"a worker process could not be started: {error}") from error


class _Fork:
    """A bare fork.

    That of `multiprocessing` is refused in a pool's or a cluster's worker, and hangs at its start
    if another thread is reading standard input.
    """

    def __init__(self, main: Callable[[Any], None], connection: Any) -> None:
        parent, has_threads = os.getpid(), len(sys._current_frames()) > 1
        self._code: int | None = None
        # Ctrl-C must not unwind the new process into its copy of the caller's code.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
        try:
            self._pid = os.fork()
            if self._pid == 0:
                _live_forked(main, connection, parent, has_threads)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    @property
    def exitcode(self) -> int | None:
        if self._code is None:
            try:
                pid, status = os.waitpid(self._pid, os.WNOHANG)
                self._code = os.waitstatus_to_exitcode(status) if pid else None
            except ChildProcessError:  # the program ignores SIGCHLD, so no code was kept
                self._code = 1
        return self._code

    def kill(self) -> None:
        if self.exitcode is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)

    def join(self, timeout: float = float("inf")) -> None:
        deadline = time.monotonic() + timeout
        while self.exitcode is None and time.monotonic() < deadline:
            time.sleep(0.002)


def _live_forked(
    main: Callable[[Any], None], connection: Any, parent: int, had_threads: bool
) -> NoReturn:
    try:
        if _prctl is not None:  # a thread that watched the parent would get no turn during C calls
            _prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_SETMASK, ())
        reopen_streams()
        if had_threads:
            forget_other_threads()
        if os.getppid() == parent:
            main(connection)
    finally:
        os._exit(1)


def _spawn(main: Callable[[Any], None], connection: Any) -> Any:
    try:
        packed = cloudpickle.dumps(main)
    except Exception as error:
        raise DomainError(f"the work cannot be sent to a worker process: {error}") from error
    process = multiprocessing.get_context("spawn").Process(
        target=_live_spawned, args=(packed, connection), daemon=True
    )
    # Python forbids a daemon, such as Dask's worker, children that it might orphan. Ours leave.
    own = multiprocessing.current_process()
    was_daemon, own.daemon = own.daemon, False
    try:
        process.start()
    finally:
        own.daemon = was_daemon
    return process


def _live_spawned(packed: bytes, connection: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    reopen_streams()
    pickle.loads(packed)(connection)


def _exit_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)
