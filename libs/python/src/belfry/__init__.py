"""The client and worker for Belfry: durable timers and workflows on Postgres."""

from ._client import Belfry
from ._endpoint import Tls
from ._errors import BelfryError, Code
from ._executions import Execution, Failure
from ._namespaces import Namespace
from ._pipelines import Pipeline
from ._policies import Retry, Timeouts
from ._schedule import Schedule
from ._set_aside import SetAside
from ._timer import Scheduled, Timer
from ._worker.context import Context, Handler
from ._worker.firing import Firing
from ._worker.handler_errors import AttemptAborted, PermanentError, RetryableError, Snooze
from ._worker.worker import Worker

__all__ = [
    "AttemptAborted",
    "Belfry",
    "BelfryError",
    "Code",
    "Context",
    "Execution",
    "Failure",
    "Firing",
    "Handler",
    "Namespace",
    "PermanentError",
    "Pipeline",
    "Retry",
    "RetryableError",
    "Schedule",
    "Scheduled",
    "SetAside",
    "Snooze",
    "Timeouts",
    "Timer",
    "Tls",
    "Worker",
]
