"""Checking claims on a Dask cluster, in the same stoppable workers as on one machine."""

import contextlib
import itertools
import os
import pickle
import queue
import tempfile
import time
import uuid
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from symlib.checking.stoppable.sending import pack
from symlib.claims.neighbours import files_imported_by, root_of
from symlib.claims.sources import Source, describe_error, file_of, load_paper
from symlib.claims.workers import Finding, Settings, Task, check_in_workers, undecided
from symlib.errors import DomainError

_BATCH = 12
_SECONDS_TO_ANSWER = 10
_MOST_SECONDS_WITHOUT_WORKERS = 30
_TOPIC = "symlib"


class _Parcel(NamedTuple):
    """A paper as it travels: its source, and any `files` by their paths in a new folder."""

    source: Source
    files: dict[str, bytes]


def check_on_cluster(
    sources: Sequence[Source], tasks: Sequence[Task], settings: Settings, scheduler: str
) -> Generator[tuple[Task, Finding], None, None]:
    """Each task with its finding. Neighbouring claims travel together, and files go with them.

    Findings are sent one by one, so a cluster that is lost costs only the unfinished claims.
    """
    run, waiting = uuid.uuid4().hex, set(tasks)
    news: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen(event: tuple[float, tuple[str, bytes]]) -> None:
        _, (sender, packed) = event
        if sender == run:
            news.put(packed)

    def given_up(batch: Sequence[Task], reason: str) -> list[tuple[Task, Finding]]:
        return [(task, undecided(reason, settings.seed)) for task in batch if task in waiting]

    with _connected(scheduler, settings.timeout) as client:
        client.subscribe_topic(_TOPIC, listen)
        batches = {}
        for position, group in itertools.groupby(tasks, key=lambda task: task.paper):
            parcel, own = pack(_parcel(sources[position])), list(group)
            for start in range(0, len(own), _BATCH):
                batch = own[start : start + _BATCH]
                sent = parcel, position, [task.claim for task in batch], settings, run
                batches[client.submit(_check_batch, *sent, pure=False)] = batch
        watch = _Watch(client, min(settings.timeout, _MOST_SECONDS_WITHOUT_WORKERS))
        final: set[Task] = set()
        while batches:
            loss = watch.loss()
            with contextlib.suppress(queue.Empty):
                while True:
                    for task, finding in _unpacked(news.get(timeout=0.05)):
                        if task not in final:
                            waiting.discard(task)
                            yield task, finding
            for future in [each for each in batches if loss or each.done()]:
                batch, reason = batches.pop(future), loss or "its answer could not be read"
                try:
                    answers = [] if loss else future.result(timeout=_SECONDS_TO_ANSWER)
                except Exception as error:
                    answers, reason = [], describe_error(error)
                for task, finding in itertools.chain.from_iterable(map(_unpacked, answers)):
                    final.add(task)
                    waiting.discard(task)
                    yield task, finding
                yield from given_up(batch, f"the cluster failed: {reason}")


@contextlib.contextmanager
def _connected(scheduler: str, patience: float) -> Iterator[Any]:
    """A client of a cluster that has a worker."""
    try:
        from distributed import Client
    except ImportError:
        raise DomainError("a scheduler needs Dask: install symlib with its `dask` extra") from None
    refusal = f"the Dask cluster at {scheduler} cannot be used"
    try:
        client = Client(scheduler, timeout=_SECONDS_TO_ANSWER, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DomainError(f"{refusal}: {describe_error(error)}") from None
    try:
        watch = _Watch(client, patience)
        while (loss := watch.loss()) is None and not watch.has_seen_workers:
            time.sleep(0.1)
        if loss is not None:
            raise DomainError(f"{refusal}: {loss}")
        yield client
    finally:
        with contextlib.suppress(OSError):  # a scheduler that is gone takes no farewell
            client.close(timeout=_SECONDS_TO_ANSWER)


class _Watch:
    """Notices a cluster that has lost its scheduler, or has had no worker for `patience` s."""

    def __init__(self, client: Any, patience: float) -> None:
        self._client, self._patience = client, patience
        self._last_seen, self._next_look = time.monotonic(), 0.0
        self.has_seen_workers = False

    def loss(self) -> str | None:
        if time.monotonic() < self._next_look:
            return None
        try:
            workers = self._client.nthreads(callback_timeout=3 * _SECONDS_TO_ANSWER)
        except Exception:  # a closed client fails in many ways
            return "its scheduler does not answer"
        now = time.monotonic()
        self._next_look = now + 0.5
        if workers:
            self._last_seen, self.has_seen_workers = now, True
        elif now - self._last_seen >= self._patience:
            return f"it has had no workers for {self._patience:g} s"
        return None


def _parcel(source: Source) -> _Parcel:
    if (path := file_of(source)) is None:
        return _Parcel(source, {})
    if path.suffix != ".py":
        return _Parcel(path.name, {path.name: path.read_bytes()})
    # The claim file's own folder may lie apart from the `derivations` that it imports.
    path = path.resolve()
    roots, files = (root_of(path), Path.cwd()), {}
    for file in {path, *files_imported_by(path)}:
        if root := next((each for each in roots if file.is_relative_to(each)), None):
            files[file.relative_to(root).as_posix()] = file.read_bytes()
    return _Parcel(path.relative_to(roots[0]).as_posix(), files)


def _unpacked(packed: bytes) -> list[tuple[Task, Finding]]:
    """The task and finding in a message, or nothing if this machine cannot read it."""
    try:
        return [pickle.loads(packed)]
    except Exception:
        return []


def _check_batch(
    parcel: bytes, position: int, claims: list[int], settings: Settings, run: str
) -> list[bytes]:
    from distributed import get_worker

    source, files = pickle.loads(parcel)
    packed: dict[int, bytes] = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            os.makedirs(Path(folder, name).parent, exist_ok=True)
            Path(folder, name).write_bytes(content)
        # A file is left to the stoppable worker, as this process runs other threads' tasks too.
        paper = None if files else load_paper(source)
        sources = [Path(folder, source) if files else source]
        tasks = [Task(0, claim) for claim in claims]
        for task, finding in check_in_workers(sources, [paper], tasks, settings, jobs=1):
            packed[task.claim] = pack((Task(position, task.claim), finding))
            get_worker().log_event(_TOPIC, (run, packed[task.claim]))
    return list(packed.values())
