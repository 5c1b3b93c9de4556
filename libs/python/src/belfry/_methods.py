"""The unary RPCs, by their request. Each has a request type of its own."""

import uuid
from dataclasses import dataclass
from typing import Any, Literal

from google.protobuf.message import Message

from ._errors import invalid_argument
from .v1 import (
    clock_service_pb2,
    event_service_pb2,
    namespace_service_pb2,
    pipeline_service_pb2,
    queue_service_pb2,
    timer_service_pb2,
)

_MODULES = (
    clock_service_pb2,
    event_service_pb2,
    namespace_service_pb2,
    pipeline_service_pb2,
    queue_service_pb2,
    timer_service_pb2,
)
_STREAMING = ("WatchEvents",)
_LONG_RUNNING = ("Advance", "SetClock", "RunClock", "Redrive", "Delete", "CancelTimers")
_CHANGING_MANY = ("RedriveDeadLetters", "DeleteDeadLetters", "CancelTimers")

#: A "wait" stays open until something happens, and a "long" call until its own work is done. Neither has a
#: time limit unless the caller sets one.
Kind = Literal["quick", "long", "wait"]


@dataclass(frozen=True)
class Method:
    path: str
    response_name: str
    kind: Kind
    #: Not so where the namespace is the subject, and a default could delete the wrong one.
    is_scoped: bool
    #: It took no request id in release 1, and refuses one until an upgrade from that is over.
    has_new_request_id: bool


def _kind_of(name: str) -> Kind:
    if name.startswith("Wait"):
        return "wait"
    return "long" if name.startswith(_LONG_RUNNING) else "quick"


_METHODS = {
    method.input_type.full_name: Method(
        path=f"/{service.full_name}/{method.name}",
        response_name=method.output_type.name,
        kind=_kind_of(method.name),
        is_scoped=not method.name.endswith(("Namespace", "Namespaces")),
        has_new_request_id=method.name in _CHANGING_MANY,
    )
    for module in _MODULES
    for service in module.DESCRIPTOR.services_by_name.values()
    for method in service.methods
    if method.name not in _STREAMING
}


def method_of(request: object, response_type: object) -> Method:
    method = _METHODS.get(request.DESCRIPTOR.full_name) if isinstance(request, Message) else None
    if not method:
        problem = f"{type(request).__name__} is not the request of a unary RPC in belfry.v1."
        raise invalid_argument("request", problem)
    if getattr(response_type, "__name__", None) != method.response_name:
        raise invalid_argument("response_type", f"must be {method.response_name}.")
    return method


def make_safe_to_resend(request: Any) -> None:
    """Fills in request ids, and the ids that the server would make anew for each try."""
    if isinstance(request, timer_service_pb2.ScheduleTimerRequest) and not request.timer_id:
        request.timer_id = request.request_id or str(uuid.uuid4())
    if isinstance(request, pipeline_service_pb2.StartExecutionRequest) and not request.execution_id:
        request.execution_id = str(uuid.uuid4())
    if getattr(request, "request_id", None) == "":
        request.request_id = uuid.uuid4().hex
    for item in (*getattr(request, "timers", ()), *getattr(request, "executions", ())):
        make_safe_to_resend(item)
