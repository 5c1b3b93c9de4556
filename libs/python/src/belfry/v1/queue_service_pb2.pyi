from belfry.v1 import item_error_pb2 as _item_error_pb2
from belfry.v1 import policy_pb2 as _policy_pb2
from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ConfigureQueueRequest(_message.Message):
    __slots__ = ["circuit_breaker", "concurrency_limit", "namespace", "queue", "rate_limit", "remove_circuit_breaker", "remove_rate_limit", "reset_circuit_breaker"]
    CIRCUIT_BREAKER_FIELD_NUMBER: _ClassVar[int]
    CONCURRENCY_LIMIT_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    RATE_LIMIT_FIELD_NUMBER: _ClassVar[int]
    REMOVE_CIRCUIT_BREAKER_FIELD_NUMBER: _ClassVar[int]
    REMOVE_RATE_LIMIT_FIELD_NUMBER: _ClassVar[int]
    RESET_CIRCUIT_BREAKER_FIELD_NUMBER: _ClassVar[int]
    circuit_breaker: _policy_pb2.CircuitBreaker
    concurrency_limit: int
    namespace: str
    queue: str
    rate_limit: _policy_pb2.RateLimit
    remove_circuit_breaker: bool
    remove_rate_limit: bool
    reset_circuit_breaker: bool
    def __init__(self, namespace: _Optional[str] = ..., queue: _Optional[str] = ..., concurrency_limit: _Optional[int] = ..., rate_limit: _Optional[_Union[_policy_pb2.RateLimit, _Mapping]] = ..., remove_rate_limit: bool = ..., circuit_breaker: _Optional[_Union[_policy_pb2.CircuitBreaker, _Mapping]] = ..., remove_circuit_breaker: bool = ..., reset_circuit_breaker: bool = ...) -> None: ...

class ConfigureQueueResponse(_message.Message):
    __slots__ = ["queue"]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    queue: Queue
    def __init__(self, queue: _Optional[_Union[Queue, _Mapping]] = ...) -> None: ...

class DeadLetter(_message.Message):
    __slots__ = ["attempt", "dead_time", "error", "execution_id", "firing_id", "payload", "pipeline_id", "queue", "scheduled_time", "timer_id"]
    ATTEMPT_FIELD_NUMBER: _ClassVar[int]
    DEAD_TIME_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    EXECUTION_ID_FIELD_NUMBER: _ClassVar[int]
    FIRING_ID_FIELD_NUMBER: _ClassVar[int]
    PAYLOAD_FIELD_NUMBER: _ClassVar[int]
    PIPELINE_ID_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    SCHEDULED_TIME_FIELD_NUMBER: _ClassVar[int]
    TIMER_ID_FIELD_NUMBER: _ClassVar[int]
    attempt: int
    dead_time: _timestamp_pb2.Timestamp
    error: str
    execution_id: str
    firing_id: str
    payload: bytes
    pipeline_id: str
    queue: str
    scheduled_time: _timestamp_pb2.Timestamp
    timer_id: str
    def __init__(self, firing_id: _Optional[str] = ..., timer_id: _Optional[str] = ..., queue: _Optional[str] = ..., payload: _Optional[bytes] = ..., attempt: _Optional[int] = ..., error: _Optional[str] = ..., scheduled_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., dead_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., execution_id: _Optional[str] = ..., pipeline_id: _Optional[str] = ...) -> None: ...

class DeadLetterResult(_message.Message):
    __slots__ = ["error"]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    error: _item_error_pb2.ItemError
    def __init__(self, error: _Optional[_Union[_item_error_pb2.ItemError, _Mapping]] = ...) -> None: ...

class DeleteDeadLettersRequest(_message.Message):
    __slots__ = ["firing_ids", "namespace", "queue", "request_id"]
    FIRING_IDS_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    firing_ids: _containers.RepeatedScalarFieldContainer[str]
    namespace: str
    queue: str
    request_id: str
    def __init__(self, namespace: _Optional[str] = ..., firing_ids: _Optional[_Iterable[str]] = ..., queue: _Optional[str] = ..., request_id: _Optional[str] = ...) -> None: ...

class DeleteDeadLettersResponse(_message.Message):
    __slots__ = ["count", "results"]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    count: int
    results: _containers.RepeatedCompositeFieldContainer[DeadLetterResult]
    def __init__(self, results: _Optional[_Iterable[_Union[DeadLetterResult, _Mapping]]] = ..., count: _Optional[int] = ...) -> None: ...

class DeleteQueueRequest(_message.Message):
    __slots__ = ["namespace", "queue", "request_id", "validate_only"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    queue: str
    request_id: str
    validate_only: bool
    def __init__(self, namespace: _Optional[str] = ..., queue: _Optional[str] = ..., request_id: _Optional[str] = ..., validate_only: bool = ...) -> None: ...

class DeleteQueueResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class GetQueueRequest(_message.Message):
    __slots__ = ["namespace", "queue"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    queue: str
    def __init__(self, namespace: _Optional[str] = ..., queue: _Optional[str] = ...) -> None: ...

class GetQueueResponse(_message.Message):
    __slots__ = ["queue"]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    queue: Queue
    def __init__(self, queue: _Optional[_Union[Queue, _Mapping]] = ...) -> None: ...

class ListDeadLettersRequest(_message.Message):
    __slots__ = ["namespace", "page_size", "page_token", "queue"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    page_size: int
    page_token: str
    queue: str
    def __init__(self, namespace: _Optional[str] = ..., queue: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListDeadLettersResponse(_message.Message):
    __slots__ = ["dead_letters", "next_page_token"]
    DEAD_LETTERS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    dead_letters: _containers.RepeatedCompositeFieldContainer[DeadLetter]
    next_page_token: str
    def __init__(self, dead_letters: _Optional[_Iterable[_Union[DeadLetter, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ListQueuesRequest(_message.Message):
    __slots__ = ["include_activity", "namespace", "page_size", "page_token"]
    INCLUDE_ACTIVITY_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    include_activity: bool
    namespace: str
    page_size: int
    page_token: str
    def __init__(self, namespace: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., include_activity: bool = ...) -> None: ...

class ListQueuesResponse(_message.Message):
    __slots__ = ["next_page_token", "queues"]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    QUEUES_FIELD_NUMBER: _ClassVar[int]
    next_page_token: str
    queues: _containers.RepeatedCompositeFieldContainer[Queue]
    def __init__(self, queues: _Optional[_Iterable[_Union[Queue, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class PauseQueueRequest(_message.Message):
    __slots__ = ["namespace", "queue"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    queue: str
    def __init__(self, namespace: _Optional[str] = ..., queue: _Optional[str] = ...) -> None: ...

class PauseQueueResponse(_message.Message):
    __slots__ = ["queue"]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    queue: Queue
    def __init__(self, queue: _Optional[_Union[Queue, _Mapping]] = ...) -> None: ...

class Queue(_message.Message):
    __slots__ = ["activity", "breaker_state", "circuit_breaker", "concurrency_limit", "dead_letter_count", "due_count", "oldest_due_age", "paused", "queue", "rate_limit", "running_count", "timer_count", "worker_count"]
    ACTIVITY_FIELD_NUMBER: _ClassVar[int]
    BREAKER_STATE_FIELD_NUMBER: _ClassVar[int]
    CIRCUIT_BREAKER_FIELD_NUMBER: _ClassVar[int]
    CONCURRENCY_LIMIT_FIELD_NUMBER: _ClassVar[int]
    DEAD_LETTER_COUNT_FIELD_NUMBER: _ClassVar[int]
    DUE_COUNT_FIELD_NUMBER: _ClassVar[int]
    OLDEST_DUE_AGE_FIELD_NUMBER: _ClassVar[int]
    PAUSED_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    RATE_LIMIT_FIELD_NUMBER: _ClassVar[int]
    RUNNING_COUNT_FIELD_NUMBER: _ClassVar[int]
    TIMER_COUNT_FIELD_NUMBER: _ClassVar[int]
    WORKER_COUNT_FIELD_NUMBER: _ClassVar[int]
    activity: QueueActivity
    breaker_state: _policy_pb2.BreakerState
    circuit_breaker: _policy_pb2.CircuitBreaker
    concurrency_limit: int
    dead_letter_count: int
    due_count: int
    oldest_due_age: _duration_pb2.Duration
    paused: bool
    queue: str
    rate_limit: _policy_pb2.RateLimit
    running_count: int
    timer_count: int
    worker_count: int
    def __init__(self, queue: _Optional[str] = ..., paused: bool = ..., concurrency_limit: _Optional[int] = ..., rate_limit: _Optional[_Union[_policy_pb2.RateLimit, _Mapping]] = ..., circuit_breaker: _Optional[_Union[_policy_pb2.CircuitBreaker, _Mapping]] = ..., breaker_state: _Optional[_Union[_policy_pb2.BreakerState, str]] = ..., timer_count: _Optional[int] = ..., due_count: _Optional[int] = ..., running_count: _Optional[int] = ..., dead_letter_count: _Optional[int] = ..., oldest_due_age: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., worker_count: _Optional[int] = ..., activity: _Optional[_Union[QueueActivity, _Mapping]] = ...) -> None: ...

class QueueActivity(_message.Message):
    __slots__ = ["failed_counts", "max_lateness_ms", "started_counts", "step"]
    FAILED_COUNTS_FIELD_NUMBER: _ClassVar[int]
    MAX_LATENESS_MS_FIELD_NUMBER: _ClassVar[int]
    STARTED_COUNTS_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    failed_counts: _containers.RepeatedScalarFieldContainer[int]
    max_lateness_ms: _containers.RepeatedScalarFieldContainer[float]
    started_counts: _containers.RepeatedScalarFieldContainer[int]
    step: _duration_pb2.Duration
    def __init__(self, step: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., started_counts: _Optional[_Iterable[int]] = ..., failed_counts: _Optional[_Iterable[int]] = ..., max_lateness_ms: _Optional[_Iterable[float]] = ...) -> None: ...

class RedriveDeadLettersRequest(_message.Message):
    __slots__ = ["firing_ids", "namespace", "queue", "request_id"]
    FIRING_IDS_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    firing_ids: _containers.RepeatedScalarFieldContainer[str]
    namespace: str
    queue: str
    request_id: str
    def __init__(self, namespace: _Optional[str] = ..., firing_ids: _Optional[_Iterable[str]] = ..., queue: _Optional[str] = ..., request_id: _Optional[str] = ...) -> None: ...

class RedriveDeadLettersResponse(_message.Message):
    __slots__ = ["count", "results"]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    count: int
    results: _containers.RepeatedCompositeFieldContainer[DeadLetterResult]
    def __init__(self, results: _Optional[_Iterable[_Union[DeadLetterResult, _Mapping]]] = ..., count: _Optional[int] = ...) -> None: ...

class ResumeQueueRequest(_message.Message):
    __slots__ = ["namespace", "queue"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    queue: str
    def __init__(self, namespace: _Optional[str] = ..., queue: _Optional[str] = ...) -> None: ...

class ResumeQueueResponse(_message.Message):
    __slots__ = ["queue"]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    queue: Queue
    def __init__(self, queue: _Optional[_Union[Queue, _Mapping]] = ...) -> None: ...

class WaitQueueIdleRequest(_message.Message):
    __slots__ = ["namespace", "queue"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    queue: str
    def __init__(self, namespace: _Optional[str] = ..., queue: _Optional[str] = ...) -> None: ...

class WaitQueueIdleResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...
