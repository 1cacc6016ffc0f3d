"""Checking claims on a Dask cluster, in the same stoppable workers as on one machine."""

import itertools
import multiprocessing
import tempfile
from collections.abc import Generator, Sequence
from pathlib import Path

from symlib.claims.claim import Paper
from symlib.claims.report import Result
from symlib.claims.sources import Source, describe_error, file_of, load_paper
from symlib.claims.workers import Settings, Task, check_in_workers, undecided
from symlib.errors import DomainError

_BATCH = 12
_SECONDS_TO_CONNECT = 10


def check_on_cluster(
    sources: Sequence[Source],
    papers: Sequence[Paper],
    tasks: Sequence[Task],
    settings: Settings,
    scheduler: str,
) -> Generator[tuple[Task, Result], None, None]:
    """Each task with its result. Neighbouring claims travel together, and files go with them."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise DomainError("a scheduler needs Dask: install symlib with its `dask` extra") from None
    try:
        client = Client(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        client.wait_for_workers(1, timeout=settings.timeout)
    except (OSError, ValueError) as error:
        reason = describe_error(error)
        raise DomainError(f"the Dask cluster at {scheduler} cannot be used: {reason}") from None
    with client:
        batches = {}
        for position, group in itertools.groupby(tasks, key=lambda task: task.paper):
            source, claims = sources[position], [task.claim for task in group]
            content = path.read_bytes() if (path := file_of(source)) else None
            for start in range(0, len(claims), _BATCH):
                batch = claims[start : start + _BATCH]
                sent = (path.name if path else source, content)
                future = client.submit(_check_batch, *sent, batch, settings, pure=False)
                batches[future] = [Task(position, claim) for claim in batch]
        for future in as_completed(batches, loop=client.loop):
            try:
                results = future.result()
            except Exception as error:
                reason = f"the cluster failed: {describe_error(error)}"
                results = [undecided(papers[task.paper], task, reason) for task in batches[future]]
            yield from zip(batches[future], results, strict=True)


def _check_batch(
    source: Source, content: bytes | None, claims: list[int], settings: Settings
) -> list[Result]:
    # Dask's workers are daemons, which Python does not allow to start processes.
    multiprocessing.current_process().daemon = False
    with tempfile.TemporaryDirectory() as folder:
        if content is not None:
            source = Path(folder, str(source))
            source.write_bytes(content)
        tasks = [Task(0, claim) for claim in claims]
        results = dict(check_in_workers([source], [load_paper(source)], tasks, settings, jobs=1))
    return [results[task] for task in tasks]
