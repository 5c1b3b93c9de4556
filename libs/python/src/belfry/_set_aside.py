from dataclasses import dataclass
from datetime import datetime

from ._times import to_datetime
from .v1 import namespace_service_pb2 as wire


@dataclass(frozen=True, kw_only=True)
class SetAside:
    """Work that the server has stopped trying, because the server itself failed on it. None of it is lost."""

    #: Names it in `retry_set_aside`.
    key: str
    #: "timer", "firing", "node", "execution" or "pipeline".
    kind: str
    #: The id or the name of that. For a node, the id of its execution.
    id: str
    node_path: str | None
    #: The RPC that is refused for it, such as "ScheduleTimer". Without one, its own due work is held back.
    command: str | None
    cause: str
    #: In real time.
    time: datetime
    partition: int


def to_set_aside(item: wire.SetAside) -> SetAside:
    return SetAside(
        key=item.key,
        kind=item.kind,
        id=item.id,
        node_path=item.node_path or None,
        command=item.command or None,
        cause=item.cause,
        time=to_datetime(item.time),
        partition=item.partition,
    )
