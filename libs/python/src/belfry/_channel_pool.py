import contextlib
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import grpc

#: Half of the 100 streams that HAProxy allows on a connection, which is also the least that HTTP/2 advises.
MAX_CALLS_PER_CHANNEL = 50
#: Room for the 10,000 waits that a partition takes. Any more calls are spread over these.
MAX_CHANNELS = 200
#: Long enough that calls which follow one another share a connection.
IDLE_S = 2.0


@dataclass(eq=False)
class _Member:
    channel: grpc.Channel
    call_count: int = 0
    idle: threading.Timer | None = None


class ChannelPool:
    """Connections for calls that stay open.

    Beyond a proxy's limit of streams on a connection, a call is held back in silence until another ends, and
    grpcio does not tell what that limit is.
    """

    def __init__(self, open_channel: Callable[[], grpc.Channel]) -> None:
        """`open_channel` must raise once the pool is closed."""
        self._open_channel = open_channel
        # Re-entrant, because a signal handler may close the client while its own thread holds it.
        self._lock = threading.RLock()
        self._members: list[_Member] = []

    @contextlib.contextmanager
    def seat(self) -> Iterator[grpc.Channel]:
        """A channel with room, for the length of one call."""
        with self._lock:
            member = self._choose()
            member.call_count += 1
            if member.idle:
                member.idle.cancel()
        try:
            yield member.channel
        finally:
            with self._lock:
                member.call_count -= 1
                if member.call_count == 0 and member in self._members:
                    member.idle = threading.Timer(IDLE_S, self._close_if_idle, [member])
                    member.idle.name, member.idle.daemon = "belfry-idle", True
                    # As the interpreter exits, no thread can be started.
                    with contextlib.suppress(RuntimeError):
                        member.idle.start()

    def close(self) -> None:
        with self._lock:
            members, self._members = self._members, []
        for member in members:
            if member.idle:
                member.idle.cancel()
            member.channel.close()

    def _choose(self) -> _Member:
        """The first with room, so that the later ones fall idle."""
        for member in self._members:
            if member.call_count < MAX_CALLS_PER_CHANNEL:
                return member
        if len(self._members) >= MAX_CHANNELS:
            return min(self._members, key=lambda member: member.call_count)
        added = _Member(self._open_channel())
        self._members.append(added)
        return added

    def _close_if_idle(self, member: _Member) -> None:
        with self._lock:
            if member.call_count > 0 or member not in self._members:
                return
            self._members.remove(member)
        member.channel.close()
