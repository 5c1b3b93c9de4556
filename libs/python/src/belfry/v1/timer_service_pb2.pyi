from belfry.v1 import item_error_pb2 as _item_error_pb2
from belfry.v1 import policy_pb2 as _policy_pb2
from belfry.v1 import schedule_pb2 as _schedule_pb2
from belfry.v1 import timer_pb2 as _timer_pb2
from belfry.v1 import trace_context_pb2 as _trace_context_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
ON_CONFLICT_FAIL: OnConflict
ON_CONFLICT_KEEP: OnConflict
ON_CONFLICT_REPLACE: OnConflict
ON_CONFLICT_UNSPECIFIED: OnConflict
SCHEDULE_OUTCOME_CREATED: ScheduleOutcome
SCHEDULE_OUTCOME_REPLACED: ScheduleOutcome
SCHEDULE_OUTCOME_UNCHANGED: ScheduleOutcome
SCHEDULE_OUTCOME_UNSPECIFIED: ScheduleOutcome

class BackfillTimerRequest(_message.Message):
    __slots__ = ["end_time", "namespace", "request_id", "start_time", "timer_id"]
    END_TIME_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    START_TIME_FIELD_NUMBER: _ClassVar[int]
    TIMER_ID_FIELD_NUMBER: _ClassVar[int]
    end_time: _timestamp_pb2.Timestamp
    namespace: str
    request_id: str
    start_time: _timestamp_pb2.Timestamp
    timer_id: str
    def __init__(self, namespace: _Optional[str] = ..., timer_id: _Optional[str] = ..., request_id: _Optional[str] = ..., start_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., end_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class BackfillTimerResponse(_message.Message):
    __slots__ = ["count"]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    count: int
    def __init__(self, count: _Optional[int] = ...) -> None: ...

class CancelTimerRequest(_message.Message):
    __slots__ = ["namespace", "request_id", "timer_id"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    TIMER_ID_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    request_id: str
    timer_id: str
    def __init__(self, namespace: _Optional[str] = ..., timer_id: _Optional[str] = ..., request_id: _Optional[str] = ...) -> None: ...

class CancelTimerResponse(_message.Message):
    __slots__ = ["cancelled", "timer"]
    CANCELLED_FIELD_NUMBER: _ClassVar[int]
    TIMER_FIELD_NUMBER: _ClassVar[int]
    cancelled: bool
    timer: _timer_pb2.Timer
    def __init__(self, timer: _Optional[_Union[_timer_pb2.Timer, _Mapping]] = ..., cancelled: bool = ...) -> None: ...

class CancelTimerResult(_message.Message):
    __slots__ = ["cancelled", "error"]
    CANCELLED_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    cancelled: bool
    error: _item_error_pb2.ItemError
    def __init__(self, cancelled: bool = ..., error: _Optional[_Union[_item_error_pb2.ItemError, _Mapping]] = ...) -> None: ...

class CancelTimersRequest(_message.Message):
    __slots__ = ["all", "filter", "namespace", "request_id", "timers"]
    ALL_FIELD_NUMBER: _ClassVar[int]
    FILTER_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    TIMERS_FIELD_NUMBER: _ClassVar[int]
    all: bool
    filter: _timer_pb2.TimerFilter
    namespace: str
    request_id: str
    timers: _containers.RepeatedCompositeFieldContainer[CancelTimerRequest]
    def __init__(self, namespace: _Optional[str] = ..., timers: _Optional[_Iterable[_Union[CancelTimerRequest, _Mapping]]] = ..., filter: _Optional[_Union[_timer_pb2.TimerFilter, _Mapping]] = ..., all: bool = ..., request_id: _Optional[str] = ...) -> None: ...

class CancelTimersResponse(_message.Message):
    __slots__ = ["cancelled_count", "results"]
    CANCELLED_COUNT_FIELD_NUMBER: _ClassVar[int]
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    cancelled_count: int
    results: _containers.RepeatedCompositeFieldContainer[CancelTimerResult]
    def __init__(self, results: _Optional[_Iterable[_Union[CancelTimerResult, _Mapping]]] = ..., cancelled_count: _Optional[int] = ...) -> None: ...

class GetTimerRequest(_message.Message):
    __slots__ = ["namespace", "timer_id"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    TIMER_ID_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    timer_id: str
    def __init__(self, namespace: _Optional[str] = ..., timer_id: _Optional[str] = ...) -> None: ...

class GetTimerResponse(_message.Message):
    __slots__ = ["timer"]
    TIMER_FIELD_NUMBER: _ClassVar[int]
    timer: _timer_pb2.Timer
    def __init__(self, timer: _Optional[_Union[_timer_pb2.Timer, _Mapping]] = ...) -> None: ...

class Labels(_message.Message):
    __slots__ = ["values"]
    class ValuesEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    VALUES_FIELD_NUMBER: _ClassVar[int]
    values: _containers.ScalarMap[str, str]
    def __init__(self, values: _Optional[_Mapping[str, str]] = ...) -> None: ...

class ListTimersRequest(_message.Message):
    __slots__ = ["filter", "include_payloads", "namespace", "page_size", "page_token"]
    FILTER_FIELD_NUMBER: _ClassVar[int]
    INCLUDE_PAYLOADS_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    filter: _timer_pb2.TimerFilter
    include_payloads: bool
    namespace: str
    page_size: int
    page_token: str
    def __init__(self, namespace: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., filter: _Optional[_Union[_timer_pb2.TimerFilter, _Mapping]] = ..., include_payloads: bool = ...) -> None: ...

class ListTimersResponse(_message.Message):
    __slots__ = ["next_page_token", "timers"]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    TIMERS_FIELD_NUMBER: _ClassVar[int]
    next_page_token: str
    timers: _containers.RepeatedCompositeFieldContainer[_timer_pb2.Timer]
    def __init__(self, timers: _Optional[_Iterable[_Union[_timer_pb2.Timer, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class PauseTimerRequest(_message.Message):
    __slots__ = ["namespace", "request_id", "timer_id"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    TIMER_ID_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    request_id: str
    timer_id: str
    def __init__(self, namespace: _Optional[str] = ..., timer_id: _Optional[str] = ..., request_id: _Optional[str] = ...) -> None: ...

class PauseTimerResponse(_message.Message):
    __slots__ = ["timer"]
    TIMER_FIELD_NUMBER: _ClassVar[int]
    timer: _timer_pb2.Timer
    def __init__(self, timer: _Optional[_Union[_timer_pb2.Timer, _Mapping]] = ...) -> None: ...

class PreviewScheduleRequest(_message.Message):
    __slots__ = ["after_time", "count", "namespace", "schedule"]
    AFTER_TIME_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_FIELD_NUMBER: _ClassVar[int]
    after_time: _timestamp_pb2.Timestamp
    count: int
    namespace: str
    schedule: _schedule_pb2.Schedule
    def __init__(self, namespace: _Optional[str] = ..., schedule: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ..., after_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., count: _Optional[int] = ...) -> None: ...

class PreviewScheduleResponse(_message.Message):
    __slots__ = ["times"]
    TIMES_FIELD_NUMBER: _ClassVar[int]
    times: _containers.RepeatedCompositeFieldContainer[_timestamp_pb2.Timestamp]
    def __init__(self, times: _Optional[_Iterable[_Union[_timestamp_pb2.Timestamp, _Mapping]]] = ...) -> None: ...

class ResumeTimerRequest(_message.Message):
    __slots__ = ["namespace", "request_id", "timer_id"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    TIMER_ID_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    request_id: str
    timer_id: str
    def __init__(self, namespace: _Optional[str] = ..., timer_id: _Optional[str] = ..., request_id: _Optional[str] = ...) -> None: ...

class ResumeTimerResponse(_message.Message):
    __slots__ = ["timer"]
    TIMER_FIELD_NUMBER: _ClassVar[int]
    timer: _timer_pb2.Timer
    def __init__(self, timer: _Optional[_Union[_timer_pb2.Timer, _Mapping]] = ...) -> None: ...

class ScheduleTimerRequest(_message.Message):
    __slots__ = ["execution_id", "labels", "namespace", "on_conflict", "payload", "pipeline", "pipeline_id", "queue", "reject_past", "request_id", "retry", "schedule", "timeouts", "timer_id", "trace"]
    class LabelsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    EXECUTION_ID_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    ON_CONFLICT_FIELD_NUMBER: _ClassVar[int]
    PAYLOAD_FIELD_NUMBER: _ClassVar[int]
    PIPELINE_FIELD_NUMBER: _ClassVar[int]
    PIPELINE_ID_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    REJECT_PAST_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    RETRY_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_FIELD_NUMBER: _ClassVar[int]
    TIMEOUTS_FIELD_NUMBER: _ClassVar[int]
    TIMER_ID_FIELD_NUMBER: _ClassVar[int]
    TRACE_FIELD_NUMBER: _ClassVar[int]
    execution_id: str
    labels: _containers.ScalarMap[str, str]
    namespace: str
    on_conflict: OnConflict
    payload: bytes
    pipeline: str
    pipeline_id: str
    queue: str
    reject_past: bool
    request_id: str
    retry: _policy_pb2.RetryPolicy
    schedule: _schedule_pb2.Schedule
    timeouts: _policy_pb2.Timeouts
    timer_id: str
    trace: _trace_context_pb2.TraceContext
    def __init__(self, namespace: _Optional[str] = ..., timer_id: _Optional[str] = ..., queue: _Optional[str] = ..., pipeline: _Optional[str] = ..., payload: _Optional[bytes] = ..., schedule: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ..., on_conflict: _Optional[_Union[OnConflict, str]] = ..., retry: _Optional[_Union[_policy_pb2.RetryPolicy, _Mapping]] = ..., timeouts: _Optional[_Union[_policy_pb2.Timeouts, _Mapping]] = ..., labels: _Optional[_Mapping[str, str]] = ..., request_id: _Optional[str] = ..., reject_past: bool = ..., execution_id: _Optional[str] = ..., pipeline_id: _Optional[str] = ..., trace: _Optional[_Union[_trace_context_pb2.TraceContext, _Mapping]] = ...) -> None: ...

class ScheduleTimerResponse(_message.Message):
    __slots__ = ["next_fire_time", "outcome", "timer_id"]
    NEXT_FIRE_TIME_FIELD_NUMBER: _ClassVar[int]
    OUTCOME_FIELD_NUMBER: _ClassVar[int]
    TIMER_ID_FIELD_NUMBER: _ClassVar[int]
    next_fire_time: _timestamp_pb2.Timestamp
    outcome: ScheduleOutcome
    timer_id: str
    def __init__(self, timer_id: _Optional[str] = ..., outcome: _Optional[_Union[ScheduleOutcome, str]] = ..., next_fire_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class ScheduleTimerResult(_message.Message):
    __slots__ = ["error", "next_fire_time", "outcome", "timer_id"]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    NEXT_FIRE_TIME_FIELD_NUMBER: _ClassVar[int]
    OUTCOME_FIELD_NUMBER: _ClassVar[int]
    TIMER_ID_FIELD_NUMBER: _ClassVar[int]
    error: _item_error_pb2.ItemError
    next_fire_time: _timestamp_pb2.Timestamp
    outcome: ScheduleOutcome
    timer_id: str
    def __init__(self, timer_id: _Optional[str] = ..., outcome: _Optional[_Union[ScheduleOutcome, str]] = ..., next_fire_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., error: _Optional[_Union[_item_error_pb2.ItemError, _Mapping]] = ...) -> None: ...

class ScheduleTimersRequest(_message.Message):
    __slots__ = ["namespace", "timers"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    TIMERS_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    timers: _containers.RepeatedCompositeFieldContainer[ScheduleTimerRequest]
    def __init__(self, namespace: _Optional[str] = ..., timers: _Optional[_Iterable[_Union[ScheduleTimerRequest, _Mapping]]] = ...) -> None: ...

class ScheduleTimersResponse(_message.Message):
    __slots__ = ["results"]
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    results: _containers.RepeatedCompositeFieldContainer[ScheduleTimerResult]
    def __init__(self, results: _Optional[_Iterable[_Union[ScheduleTimerResult, _Mapping]]] = ...) -> None: ...

class StreamScheduleTimersRequest(_message.Message):
    __slots__ = ["namespace", "timers"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    TIMERS_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    timers: _containers.RepeatedCompositeFieldContainer[ScheduleTimerRequest]
    def __init__(self, namespace: _Optional[str] = ..., timers: _Optional[_Iterable[_Union[ScheduleTimerRequest, _Mapping]]] = ...) -> None: ...

class StreamScheduleTimersResponse(_message.Message):
    __slots__ = ["results"]
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    results: _containers.RepeatedCompositeFieldContainer[ScheduleTimerResult]
    def __init__(self, results: _Optional[_Iterable[_Union[ScheduleTimerResult, _Mapping]]] = ...) -> None: ...

class TriggerTimerRequest(_message.Message):
    __slots__ = ["namespace", "request_id", "timer_id"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    TIMER_ID_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    request_id: str
    timer_id: str
    def __init__(self, namespace: _Optional[str] = ..., timer_id: _Optional[str] = ..., request_id: _Optional[str] = ...) -> None: ...

class TriggerTimerResponse(_message.Message):
    __slots__ = ["timer"]
    TIMER_FIELD_NUMBER: _ClassVar[int]
    timer: _timer_pb2.Timer
    def __init__(self, timer: _Optional[_Union[_timer_pb2.Timer, _Mapping]] = ...) -> None: ...

class UpdateTimerRequest(_message.Message):
    __slots__ = ["labels", "namespace", "payload", "reject_past", "request_id", "retry", "schedule", "timeouts", "timer_id"]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    PAYLOAD_FIELD_NUMBER: _ClassVar[int]
    REJECT_PAST_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    RETRY_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_FIELD_NUMBER: _ClassVar[int]
    TIMEOUTS_FIELD_NUMBER: _ClassVar[int]
    TIMER_ID_FIELD_NUMBER: _ClassVar[int]
    labels: Labels
    namespace: str
    payload: bytes
    reject_past: bool
    request_id: str
    retry: _policy_pb2.RetryPolicy
    schedule: _schedule_pb2.Schedule
    timeouts: _policy_pb2.Timeouts
    timer_id: str
    def __init__(self, namespace: _Optional[str] = ..., timer_id: _Optional[str] = ..., request_id: _Optional[str] = ..., schedule: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ..., payload: _Optional[bytes] = ..., retry: _Optional[_Union[_policy_pb2.RetryPolicy, _Mapping]] = ..., timeouts: _Optional[_Union[_policy_pb2.Timeouts, _Mapping]] = ..., labels: _Optional[_Union[Labels, _Mapping]] = ..., reject_past: bool = ...) -> None: ...

class UpdateTimerResponse(_message.Message):
    __slots__ = ["timer"]
    TIMER_FIELD_NUMBER: _ClassVar[int]
    timer: _timer_pb2.Timer
    def __init__(self, timer: _Optional[_Union[_timer_pb2.Timer, _Mapping]] = ...) -> None: ...

class WaitTimerRequest(_message.Message):
    __slots__ = ["namespace", "timer_id"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    TIMER_ID_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    timer_id: str
    def __init__(self, namespace: _Optional[str] = ..., timer_id: _Optional[str] = ...) -> None: ...

class WaitTimerResponse(_message.Message):
    __slots__ = ["timer"]
    TIMER_FIELD_NUMBER: _ClassVar[int]
    timer: _timer_pb2.Timer
    def __init__(self, timer: _Optional[_Union[_timer_pb2.Timer, _Mapping]] = ...) -> None: ...

class OnConflict(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class ScheduleOutcome(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
