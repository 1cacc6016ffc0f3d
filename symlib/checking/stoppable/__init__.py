"""Work under a time limit, in a process that can be killed wherever it is stuck."""

from symlib.checking.stoppable.worker import (
    OutOfTime,
    Stopped,
    Worker,
    as_seconds,
    ready,
    run_within,
)

__all__ = ["OutOfTime", "Stopped", "Worker", "as_seconds", "ready", "run_within"]
