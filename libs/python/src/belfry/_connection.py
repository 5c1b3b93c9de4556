import contextlib
import copy
import itertools
import math
import threading
import time
from collections.abc import Iterator
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from ._backoff import backoff_s, is_transient
from ._channel_pool import ChannelPool
from ._endpoint import Endpoint
from ._errors import BelfryError, Code
from ._methods import Kind, Method, make_safe_to_resend, method_of
from ._status import error_of
from ._times import Duration, duration_s

Response = TypeVar("Response", bound=Message)

#: A quick call with no answer by now has met a stalled replica, and another try may find a better one.
TRY_TIMEOUT_S = 10.0
#: A wait that stood this long before it broke had reached a server, so its outage starts afresh.
STOOD_S = 5.0
#: A year. gRPC takes a deadline that overflows its clock as one that has passed.
MAX_DEADLINE_S = 365 * 86_400


class Connection:
    """The channels to the server, and the rules for trying again on them.

    Each kind of call has channels of its own, so that no wait can hold up the call that would end it.
    """

    def __init__(self, endpoint: Endpoint, namespace: str) -> None:
        self.endpoint = endpoint
        self.namespace = namespace
        self._lock = threading.RLock()
        self._closed = threading.Event()
        self._channel: grpc.Channel | None = None
        self._pools = {kind: ChannelPool(self._open_channel) for kind in ("long", "wait")}

    def call(self, request: Any, response_type: type[Response], timeout: Duration | None = None) -> Response:
        """Sends a copy, with the namespace and the ids filled in, until it is answered or time is up."""
        method = method_of(request, response_type)
        request = copy.deepcopy(request)
        if method.is_scoped and not request.namespace:
            request.namespace = self.namespace
        may_drop_id = method.has_new_request_id and not request.request_id
        make_safe_to_resend(request)

        timeout_s, try_timeout_s = self.endpoint.timeout_s, TRY_TIMEOUT_S
        if method.kind != "quick":
            timeout_s = try_timeout_s = math.inf
        if timeout is not None:
            timeout_s = duration_s(timeout, "timeout")
        start = time.monotonic()
        try:
            answer = self._retry(method, request.SerializeToString(), start, timeout_s, try_timeout_s)
        except BelfryError as error:
            if not (may_drop_id and error.reason == "UPGRADE_UNDER_WAY"):
                raise
            # Without the id it is still safe to resend, but may count too few.
            request.request_id = ""
            answer = self._retry(method, request.SerializeToString(), start, timeout_s, try_timeout_s)
        response: Response = response_type.FromString(answer)
        return response

    def pages(self, request: Any, response_type: type[Response]) -> Iterator[Response]:
        while True:
            page = self.call(request, response_type)
            yield page
            request.page_token = getattr(page, "next_page_token")
            if not request.page_token:
                return

    def assert_open(self) -> None:
        if self._closed.is_set():
            message = "This client is closed. Make a new one with Belfry()."
            raise BelfryError(Code.CANCELLED, "CLIENT_CLOSED", message)

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            channel, self._channel = self._channel, None
        if channel:
            channel.close()
        for pool in self._pools.values():
            pool.close()

    def _retry(
        self, method: Method, request: bytes, since: float, timeout_s: float, try_timeout_s: float
    ) -> bytes:
        deadline = since + timeout_s
        outage_end = time.monotonic() + self.endpoint.timeout_s
        failures = itertools.count(1)
        while True:
            start = time.monotonic()
            try:
                return self._send(method, request, min(try_timeout_s, deadline - start))
            except BelfryError as error:
                if error.reason == "CLIENT_CLOSED" or not is_transient(error):
                    raise
                now = time.monotonic()
                if now - start >= STOOD_S:
                    outage_end = now + self.endpoint.timeout_s
                delay_s = backoff_s(next(failures), error)
                if now + delay_s >= deadline:
                    raise self.endpoint.gave_up(error, timeout_s) from None
                if now + delay_s >= outage_end:
                    raise self.endpoint.gave_up(error, self.endpoint.timeout_s) from None
            self._closed.wait(delay_s)

    def _open_channel(self) -> grpc.Channel:
        self.assert_open()
        return self.endpoint.open_channel()

    def _seat(self, kind: Kind) -> contextlib.AbstractContextManager[grpc.Channel]:
        if kind != "quick":
            return self._pools[kind].seat()
        with self._lock:
            self._channel = self._channel or self._open_channel()
            return contextlib.nullcontext(self._channel)

    def _send(self, method: Method, request: bytes, timeout_s: float) -> bytes:
        timeout = timeout_s if timeout_s < MAX_DEADLINE_S else None
        try:
            with self._seat(method.kind) as channel:
                send = channel.unary_unary(method.path)
                answer: bytes = send(request, timeout=timeout, metadata=self.endpoint.headers)
        except grpc.RpcError as failure:
            self.assert_open()
            raise error_of(failure) from None
        except ValueError:
            # How grpcio says that another thread has just closed the channel.
            self.assert_open()
            raise
        return answer
