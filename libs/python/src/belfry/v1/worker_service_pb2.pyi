from belfry.v1 import clock_pb2 as _clock_pb2
from belfry.v1 import trace_context_pb2 as _trace_context_pb2
from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

ABORT_REASON_CANCELLED: AbortReason
ABORT_REASON_STALE: AbortReason
ABORT_REASON_TIMED_OUT: AbortReason
ABORT_REASON_UNSPECIFIED: AbortReason
DESCRIPTOR: _descriptor.FileDescriptor

class Abort(_message.Message):
    __slots__ = ["reason", "token"]
    REASON_FIELD_NUMBER: _ClassVar[int]
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    reason: AbortReason
    token: str
    def __init__(self, token: _Optional[str] = ..., reason: _Optional[_Union[AbortReason, str]] = ...) -> None: ...

class Credit(_message.Message):
    __slots__ = ["count", "queue"]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    count: int
    queue: str
    def __init__(self, queue: _Optional[str] = ..., count: _Optional[int] = ...) -> None: ...

class Failed(_message.Message):
    __slots__ = ["message", "permanent", "retry_delay"]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    PERMANENT_FIELD_NUMBER: _ClassVar[int]
    RETRY_DELAY_FIELD_NUMBER: _ClassVar[int]
    message: str
    permanent: bool
    retry_delay: _duration_pb2.Duration
    def __init__(self, message: _Optional[str] = ..., permanent: bool = ..., retry_delay: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class Firing(_message.Message):
    __slots__ = ["attempt", "execution_id", "firing_id", "heartbeat_timeout", "labels", "last_error", "lost_count", "missed_count", "node_path", "payload", "pipeline_id", "progress", "queue", "scheduled_time", "timer_id", "token", "trace"]
    class LabelsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    ATTEMPT_FIELD_NUMBER: _ClassVar[int]
    EXECUTION_ID_FIELD_NUMBER: _ClassVar[int]
    FIRING_ID_FIELD_NUMBER: _ClassVar[int]
    HEARTBEAT_TIMEOUT_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    LAST_ERROR_FIELD_NUMBER: _ClassVar[int]
    LOST_COUNT_FIELD_NUMBER: _ClassVar[int]
    MISSED_COUNT_FIELD_NUMBER: _ClassVar[int]
    NODE_PATH_FIELD_NUMBER: _ClassVar[int]
    PAYLOAD_FIELD_NUMBER: _ClassVar[int]
    PIPELINE_ID_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    SCHEDULED_TIME_FIELD_NUMBER: _ClassVar[int]
    TIMER_ID_FIELD_NUMBER: _ClassVar[int]
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    TRACE_FIELD_NUMBER: _ClassVar[int]
    attempt: int
    execution_id: str
    firing_id: str
    heartbeat_timeout: _duration_pb2.Duration
    labels: _containers.ScalarMap[str, str]
    last_error: str
    lost_count: int
    missed_count: int
    node_path: str
    payload: bytes
    pipeline_id: str
    progress: bytes
    queue: str
    scheduled_time: _timestamp_pb2.Timestamp
    timer_id: str
    token: str
    trace: _trace_context_pb2.TraceContext
    def __init__(self, firing_id: _Optional[str] = ..., token: _Optional[str] = ..., timer_id: _Optional[str] = ..., queue: _Optional[str] = ..., attempt: _Optional[int] = ..., scheduled_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., payload: _Optional[bytes] = ..., execution_id: _Optional[str] = ..., pipeline_id: _Optional[str] = ..., trace: _Optional[_Union[_trace_context_pb2.TraceContext, _Mapping]] = ..., missed_count: _Optional[int] = ..., progress: _Optional[bytes] = ..., labels: _Optional[_Mapping[str, str]] = ..., heartbeat_timeout: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., last_error: _Optional[str] = ..., node_path: _Optional[str] = ..., lost_count: _Optional[int] = ...) -> None: ...

class Heartbeat(_message.Message):
    __slots__ = ["progress", "token"]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    progress: bytes
    token: str
    def __init__(self, token: _Optional[str] = ..., progress: _Optional[bytes] = ...) -> None: ...

class Hello(_message.Message):
    __slots__ = ["namespace", "running_tokens", "worker_name"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    RUNNING_TOKENS_FIELD_NUMBER: _ClassVar[int]
    WORKER_NAME_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    running_tokens: _containers.RepeatedScalarFieldContainer[str]
    worker_name: str
    def __init__(self, namespace: _Optional[str] = ..., worker_name: _Optional[str] = ..., running_tokens: _Optional[_Iterable[str]] = ...) -> None: ...

class Released(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class Result(_message.Message):
    __slots__ = ["failed", "released", "snoozed", "succeeded", "token"]
    FAILED_FIELD_NUMBER: _ClassVar[int]
    RELEASED_FIELD_NUMBER: _ClassVar[int]
    SNOOZED_FIELD_NUMBER: _ClassVar[int]
    SUCCEEDED_FIELD_NUMBER: _ClassVar[int]
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    failed: Failed
    released: Released
    snoozed: Snoozed
    succeeded: Succeeded
    token: str
    def __init__(self, token: _Optional[str] = ..., succeeded: _Optional[_Union[Succeeded, _Mapping]] = ..., failed: _Optional[_Union[Failed, _Mapping]] = ..., snoozed: _Optional[_Union[Snoozed, _Mapping]] = ..., released: _Optional[_Union[Released, _Mapping]] = ...) -> None: ...

class Sleep(_message.Message):
    __slots__ = ["token", "wake_time"]
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    WAKE_TIME_FIELD_NUMBER: _ClassVar[int]
    token: str
    wake_time: _timestamp_pb2.Timestamp
    def __init__(self, token: _Optional[str] = ..., wake_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class Snoozed(_message.Message):
    __slots__ = ["delay"]
    DELAY_FIELD_NUMBER: _ClassVar[int]
    delay: _duration_pb2.Duration
    def __init__(self, delay: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class SubscribeRequest(_message.Message):
    __slots__ = ["credits", "heartbeats", "hello", "results", "sleeps"]
    CREDITS_FIELD_NUMBER: _ClassVar[int]
    HEARTBEATS_FIELD_NUMBER: _ClassVar[int]
    HELLO_FIELD_NUMBER: _ClassVar[int]
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    SLEEPS_FIELD_NUMBER: _ClassVar[int]
    credits: _containers.RepeatedCompositeFieldContainer[Credit]
    heartbeats: _containers.RepeatedCompositeFieldContainer[Heartbeat]
    hello: Hello
    results: _containers.RepeatedCompositeFieldContainer[Result]
    sleeps: _containers.RepeatedCompositeFieldContainer[Sleep]
    def __init__(self, hello: _Optional[_Union[Hello, _Mapping]] = ..., credits: _Optional[_Iterable[_Union[Credit, _Mapping]]] = ..., heartbeats: _Optional[_Iterable[_Union[Heartbeat, _Mapping]]] = ..., sleeps: _Optional[_Iterable[_Union[Sleep, _Mapping]]] = ..., results: _Optional[_Iterable[_Union[Result, _Mapping]]] = ...) -> None: ...

class SubscribeResponse(_message.Message):
    __slots__ = ["aborts", "acknowledged_count", "clock", "firings", "move", "subscribed", "woken_tokens"]
    ABORTS_FIELD_NUMBER: _ClassVar[int]
    ACKNOWLEDGED_COUNT_FIELD_NUMBER: _ClassVar[int]
    CLOCK_FIELD_NUMBER: _ClassVar[int]
    FIRINGS_FIELD_NUMBER: _ClassVar[int]
    MOVE_FIELD_NUMBER: _ClassVar[int]
    SUBSCRIBED_FIELD_NUMBER: _ClassVar[int]
    WOKEN_TOKENS_FIELD_NUMBER: _ClassVar[int]
    aborts: _containers.RepeatedCompositeFieldContainer[Abort]
    acknowledged_count: int
    clock: _clock_pb2.Clock
    firings: _containers.RepeatedCompositeFieldContainer[Firing]
    move: bool
    subscribed: bool
    woken_tokens: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, subscribed: bool = ..., clock: _Optional[_Union[_clock_pb2.Clock, _Mapping]] = ..., acknowledged_count: _Optional[int] = ..., aborts: _Optional[_Iterable[_Union[Abort, _Mapping]]] = ..., woken_tokens: _Optional[_Iterable[str]] = ..., firings: _Optional[_Iterable[_Union[Firing, _Mapping]]] = ..., move: bool = ...) -> None: ...

class Succeeded(_message.Message):
    __slots__ = ["value"]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    value: bytes
    def __init__(self, value: _Optional[bytes] = ...) -> None: ...

class AbortReason(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
