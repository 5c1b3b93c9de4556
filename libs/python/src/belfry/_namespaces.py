from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

from ._checks import check_count, check_id, check_optional_id
from ._connection import Connection
from ._errors import BelfryError, invalid_argument
from ._limits import MAX_BATCH_ITEMS
from ._set_aside import SetAside, to_set_aside
from ._times import Duration, to_datetime, to_optional_duration, to_optional_timestamp
from .v1 import namespace_service_pb2 as wire


@dataclass(frozen=True, kw_only=True)
class Namespace:
    """A tenant, or one test."""

    name: str
    partition_count: int
    virtual_clock: bool
    paused: bool
    create_time: datetime


class Namespaces:
    """Manages namespaces, whichever one the client is for."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def create(
        self,
        name: str,
        *,
        partition_count: int = 1,
        virtual_clock: bool = False,
        start_time: datetime | None = None,
        expire_after: Duration | None = None,
    ) -> Namespace:
        """A virtual clock is frozen at `start_time`, and its namespace goes after `expire_after` unused."""
        clock = wire.VirtualClockOptions(
            start_time=to_optional_timestamp(start_time, "start_time"),
            expire_after=to_optional_duration(expire_after, "expire_after"),
        )
        if clock.ListFields() and not virtual_clock:
            raise invalid_argument("virtual_clock", "must be True with start_time or expire_after.")
        request = wire.CreateNamespaceRequest(
            namespace=check_id(name, "name"),
            partition_count=check_count(partition_count, "partition_count"),
            virtual_clock=clock if virtual_clock else None,
        )
        return _to_namespace(self._connection.call(request, wire.CreateNamespaceResponse).namespace)

    def get(self, name: str) -> Namespace:
        request = wire.GetNamespaceRequest(namespace=check_id(name, "name"))
        return _to_namespace(self._connection.call(request, wire.GetNamespaceResponse).namespace)

    def pause(self, name: str) -> Namespace:
        """No attempt starts and no timeout passes. Writes and results are still taken."""
        request = wire.PauseNamespaceRequest(namespace=check_id(name, "name"))
        return _to_namespace(self._connection.call(request, wire.PauseNamespaceResponse).namespace)

    def resume(self, name: str) -> Namespace:
        request = wire.ResumeNamespaceRequest(namespace=check_id(name, "name"))
        return _to_namespace(self._connection.call(request, wire.ResumeNamespaceResponse).namespace)

    def delete(self, name: str) -> None:
        """With all its data. One that is gone is no error, since a try whose answer was lost may be why."""
        request = wire.DeleteNamespaceRequest(namespace=check_id(name, "name"))
        try:
            self._connection.call(request, wire.DeleteNamespaceResponse)
        except BelfryError as error:
            if error.reason != "NAMESPACE_NOT_FOUND":
                raise

    def list_set_aside(self, *, namespace: str | None = None) -> Iterator[SetAside]:
        """In order of key. The default namespace is the client's."""
        request = wire.ListSetAsideRequest(namespace=check_optional_id(namespace, "namespace"))
        try:
            for page in self._connection.pages(request, wire.ListSetAsideResponse):
                yield from map(to_set_aside, page.items)
        except BelfryError as error:
            # Release 1 has the partitions until then, and sets nothing aside.
            if error.reason != "UPGRADE_UNDER_WAY":
                raise

    def retry_set_aside(
        self, keys: Iterable[str] | None = None, *, all: bool = False, namespace: str | None = None
    ) -> int:
        """Has the server try them again, and counts them. A key that is not set aside is not counted."""
        if isinstance(keys, str) or (keys is not None) == bool(all):
            raise invalid_argument("keys", "give a list of keys, or all=True.")
        name = check_optional_id(namespace, "namespace")
        checked = [check_id(key, "keys") for key in keys or ()]
        requests = [wire.RetrySetAsideRequest(namespace=name, all=True)] if all else []
        for start in range(0, len(checked), MAX_BATCH_ITEMS):
            end = start + MAX_BATCH_ITEMS
            requests.append(wire.RetrySetAsideRequest(namespace=name, keys=checked[start:end]))
        return sum(self._connection.call(request, wire.RetrySetAsideResponse).count for request in requests)

    def list(self) -> Iterator[Namespace]:
        for page in self._connection.pages(wire.ListNamespacesRequest(), wire.ListNamespacesResponse):
            yield from map(_to_namespace, page.namespaces)


def _to_namespace(namespace: wire.Namespace) -> Namespace:
    return Namespace(
        name=namespace.namespace,
        partition_count=namespace.partition_count,
        virtual_clock=namespace.HasField("virtual_clock"),
        paused=namespace.paused,
        create_time=to_datetime(namespace.create_time),
    )
