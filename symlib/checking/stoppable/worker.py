"""A worker runs a job that yields its results in stages, so a late stage costs no earlier one."""

import contextlib
import functools
import gc
import math
import multiprocessing.connection
import pickle
import time
from collections.abc import Callable, Collection, Generator, Iterable
from enum import Enum, auto
from typing import Any, Generic, Self, TypeVar

from symlib.checking.stoppable.launching import Child, launch
from symlib.checking.stoppable.sending import pack, portable
from symlib.errors import DomainError, SymlibError

T = TypeVar("T")

_SECONDS_TO_START = 120
_SECONDS_TO_DIE = 5
_SECONDS_BETWEEN_LOOKS = 0.5


class Stopped(SymlibError):
    """A job ended before its last stage, through no error of its own."""


class OutOfTime(Stopped):
    """A job reached its time limit."""


class _Message(Enum):
    STAGE = auto()
    FAILED = auto()
    FINISHED = auto()


def as_seconds(timeout: Any) -> float:
    """`timeout` as a float, if it is a positive and finite number."""
    if hasattr(timeout, "__float__") and not isinstance(timeout, bool | str):
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            if 0 < (seconds := float(timeout)) < math.inf:
                return seconds
    raise DomainError(f"timeout must be a positive number of seconds, but is {timeout!r}")


def run_within(timeout: float | None, job: Callable[[], Iterable[T]]) -> Generator[T, None, None]:
    """The stages of a job, and then `OutOfTime` if it needs more than `timeout` seconds in all.

    With no timeout, the job runs in this process.
    """
    if timeout is None:
        yield from job()
    else:
        with contextlib.closing(Worker(job, as_seconds(timeout))) as worker:
            yield from worker.begin()


class Worker(Generic[T]):
    """A process that runs `job` again and again, each time for at most `seconds`.

    After `begin`, iterate over the worker for the stages. That raises the job's own error, or
    `Stopped`, after which the next run gets a new process.
    """

    def __init__(self, job: Callable[..., Iterable[T]], seconds: float) -> None:
        self._job, self._seconds = job, seconds
        self._child: Child | None = None
        self._is_starting, self._deadline = False, 0.0
        self._news: tuple[_Message, Any] | None = None

    def begin(self, *arguments: Any) -> Self:
        """Start a run of the job on these arguments. Starting a process does not count as time."""
        self.renew()
        if self._child is None or self._child.process.exitcode is not None:
            self.close()
            try:
                self._child = launch(functools.partial(_serve, self._job))
            except SymlibError as error:
                self._news = _Message.FAILED, error
                return self
            self._is_starting, self._deadline = True, time.monotonic() + _SECONDS_TO_START
        with contextlib.suppress(OSError):  # a death is reported when a stage is asked for
            self._child.connection.send(arguments)
        return self

    def renew(self) -> None:
        """Give the present run its whole time again."""
        self._deadline = time.monotonic() + self._seconds

    def close(self) -> None:
        """Kill the process, and wait until it is gone."""
        if (child := self._child) is not None:
            child.process.kill()
            self._child = None
            child.process.join()
            child.connection.close()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> T:
        ready([self])
        assert self._news is not None
        (message, content), self._news = self._news, None
        if message is _Message.FINISHED:
            raise StopIteration
        if message is _Message.FAILED:
            raise content
        return content

    def _has_news(self) -> bool:
        if self._news is None:
            try:
                self._news = self._listen()
            except Stopped as stop:
                self.close()
                self._news = _Message.FAILED, stop
        return self._news is not None

    def _listen(self) -> tuple[_Message, Any] | None:
        """The next message if there is one, without waiting."""
        assert self._child is not None, "a run has begun"
        process, connection = self._child
        # A death closes the pipe only if no other fork holds a copy of its end.
        is_dead, is_late = process.exitcode is not None, time.monotonic() >= self._deadline
        try:
            packed = connection.recv_bytes() if connection.poll() else None
        except (EOFError, OSError):
            process.join(_SECONDS_TO_DIE)
            is_dead, packed = True, None
        if packed is not None and self._is_starting:
            self._is_starting = False
            self.renew()
        elif packed is not None:
            try:
                return pickle.loads(packed)
            except Exception as error:
                raise Stopped(f"the worker's answer could not be read: {error}") from error
        elif is_dead:
            raise Stopped(f"the worker died with exit code {process.exitcode}")
        elif is_late and self._is_starting:
            raise Stopped(f"the worker did not start within {_SECONDS_TO_START} s")
        elif is_late:
            raise OutOfTime(f"the time limit of {self._seconds:g} s was reached")
        return None


def ready(workers: Collection[Worker[T]]) -> list[Worker[T]]:
    """Wait for running workers, and give those that have answered, died or run out of time."""
    while not (found := [worker for worker in workers if worker._has_news()]):
        connections = [worker._child.connection for worker in workers if worker._child]
        left = min(worker._deadline for worker in workers) - time.monotonic()
        multiprocessing.connection.wait(connections, min(max(left, 0), _SECONDS_BETWEEN_LOOKS))
    return found


def _serve(job: Callable[..., Iterable[Any]], connection: Any) -> None:
    """The life of the worker's process."""

    def send(message: _Message, content: Any = None) -> None:
        try:
            packed = pack((message, content))
        except Exception as error:
            raise Stopped(f"the worker's answer could not be sent: {error}") from error
        connection.send_bytes(packed)

    # SymPy makes many small objects and few cycles, so the collector would mostly search in vain.
    gc.freeze()
    gc.set_threshold(100_000, 20, 20)
    with contextlib.suppress(EOFError, ConnectionError):
        connection.send_bytes(b"started")
        while True:
            arguments = connection.recv()
            try:
                for stage in job(*arguments):
                    send(_Message.STAGE, stage)
            except BaseException as error:
                send(_Message.FAILED, portable(error))
            else:
                send(_Message.FINISHED)
