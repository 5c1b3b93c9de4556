from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

from .._payload import decode_json, decode_json_or_bytes
from .._times import to_datetime
from .._trace import to_headers
from ..v1 import worker_service_pb2 as wire
from .handler_errors import PermanentError


@dataclass(frozen=True, kw_only=True)
class Firing:
    """One attempt at a firing, as a handler gets it."""

    #: The same on every delivery of this firing: the handler's idempotency key.
    firing_id: str
    #: None for a step of a pipeline.
    timer_id: str | None
    queue: str
    #: From 1.
    attempt: int
    #: The time of the occurrence, before jitter.
    scheduled_time: datetime
    labels: Mapping[str, str]
    execution_id: str
    pipeline_id: str
    #: The W3C headers `traceparent` and `tracestate`, if it has them: the parent for the handler's spans.
    trace: Mapping[str, str]
    #: How many occurrences were passed over since the timer's previous firing.
    missed_count: int
    #: How many of its deliveries were lost, because their workers vanished. At 20 it is a dead letter.
    lost_count: int = 0
    #: Why the previous attempt failed.
    last_error: str | None
    #: For a step of a pipeline: the path of its node.
    node_path: str | None
    payload_bytes: bytes = field(repr=False)
    progress_bytes: bytes = field(repr=False)

    @cached_property
    def payload(self) -> Any:
        """The payload as JSON. If it is not JSON, reading this raises a PermanentError."""
        try:
            return decode_json(self.payload_bytes)
        except ValueError as error:
            problem = f"its {len(self.payload_bytes)} bytes are not JSON"
            raise PermanentError(f"payload: {problem}. Send JSON, or read firing.payload_bytes.") from error

    @property
    def progress(self) -> Any:
        """From the last heartbeat of an earlier attempt: its JSON value, or bytes that are not JSON."""
        return decode_json_or_bytes(self.progress_bytes)


def to_firing(firing: wire.Firing) -> Firing:
    return Firing(
        firing_id=firing.firing_id,
        timer_id=firing.timer_id or None,
        queue=firing.queue,
        attempt=firing.attempt,
        scheduled_time=to_datetime(firing.scheduled_time),
        labels=dict(firing.labels),
        execution_id=firing.execution_id,
        pipeline_id=firing.pipeline_id,
        trace=to_headers(firing.trace),
        missed_count=firing.missed_count,
        lost_count=firing.lost_count,
        last_error=firing.last_error or None,
        node_path=firing.node_path or None,
        payload_bytes=firing.payload,
        progress_bytes=firing.progress,
    )
