from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
EVENT_TYPE_ATTEMPT_FAILED: EventType
EVENT_TYPE_ATTEMPT_LOST: EventType
EVENT_TYPE_ATTEMPT_RECLAIMED: EventType
EVENT_TYPE_ATTEMPT_RELEASED: EventType
EVENT_TYPE_ATTEMPT_SNOOZED: EventType
EVENT_TYPE_ATTEMPT_STARTED: EventType
EVENT_TYPE_ATTEMPT_SUCCEEDED: EventType
EVENT_TYPE_ATTEMPT_TIMED_OUT: EventType
EVENT_TYPE_BREAKER_CLOSED: EventType
EVENT_TYPE_BREAKER_HALF_OPENED: EventType
EVENT_TYPE_BREAKER_OPENED: EventType
EVENT_TYPE_CLOCK_SET: EventType
EVENT_TYPE_EXECUTION_CANCELLED: EventType
EVENT_TYPE_EXECUTION_CANCELLING: EventType
EVENT_TYPE_EXECUTION_FAILED: EventType
EVENT_TYPE_EXECUTION_SIGNALLED: EventType
EVENT_TYPE_EXECUTION_STARTED: EventType
EVENT_TYPE_EXECUTION_SUCCEEDED: EventType
EVENT_TYPE_FIRING_CANCELLED: EventType
EVENT_TYPE_FIRING_DEAD_LETTERED: EventType
EVENT_TYPE_FIRING_DELETED: EventType
EVENT_TYPE_FIRING_REDRIVEN: EventType
EVENT_TYPE_NAMESPACE_PAUSED: EventType
EVENT_TYPE_NAMESPACE_RESUMED: EventType
EVENT_TYPE_NODE_CANCELLED: EventType
EVENT_TYPE_NODE_FAILED: EventType
EVENT_TYPE_NODE_RETRYING: EventType
EVENT_TYPE_NODE_STARTED: EventType
EVENT_TYPE_NODE_SUCCEEDED: EventType
EVENT_TYPE_NODE_TIMED_OUT: EventType
EVENT_TYPE_NODE_WAITING: EventType
EVENT_TYPE_PIPELINE_DELETED: EventType
EVENT_TYPE_PIPELINE_STORED: EventType
EVENT_TYPE_QUEUE_CONFIGURED: EventType
EVENT_TYPE_QUEUE_CREATED: EventType
EVENT_TYPE_QUEUE_DELETED: EventType
EVENT_TYPE_QUEUE_PAUSED: EventType
EVENT_TYPE_QUEUE_RESUMED: EventType
EVENT_TYPE_TIMER_BACKFILLED: EventType
EVENT_TYPE_TIMER_CANCELLED: EventType
EVENT_TYPE_TIMER_FIRED: EventType
EVENT_TYPE_TIMER_PAUSED: EventType
EVENT_TYPE_TIMER_RESUMED: EventType
EVENT_TYPE_TIMER_SCHEDULED: EventType
EVENT_TYPE_TIMER_SKIPPED: EventType
EVENT_TYPE_TIMER_TRIGGERED: EventType
EVENT_TYPE_TIMER_UPDATED: EventType
EVENT_TYPE_UNSPECIFIED: EventType

class Event(_message.Message):
    __slots__ = ["attempt", "cursor", "detail", "due_time", "execution_id", "firing_id", "node_path", "partition", "pipeline_id", "position", "queue", "time", "timer_id", "type"]
    ATTEMPT_FIELD_NUMBER: _ClassVar[int]
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    DETAIL_FIELD_NUMBER: _ClassVar[int]
    DUE_TIME_FIELD_NUMBER: _ClassVar[int]
    EXECUTION_ID_FIELD_NUMBER: _ClassVar[int]
    FIRING_ID_FIELD_NUMBER: _ClassVar[int]
    NODE_PATH_FIELD_NUMBER: _ClassVar[int]
    PARTITION_FIELD_NUMBER: _ClassVar[int]
    PIPELINE_ID_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    TIMER_ID_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    attempt: int
    cursor: str
    detail: str
    due_time: _timestamp_pb2.Timestamp
    execution_id: str
    firing_id: str
    node_path: str
    partition: int
    pipeline_id: str
    position: int
    queue: str
    time: _timestamp_pb2.Timestamp
    timer_id: str
    type: EventType
    def __init__(self, cursor: _Optional[str] = ..., partition: _Optional[int] = ..., position: _Optional[int] = ..., time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., type: _Optional[_Union[EventType, str]] = ..., timer_id: _Optional[str] = ..., queue: _Optional[str] = ..., firing_id: _Optional[str] = ..., attempt: _Optional[int] = ..., execution_id: _Optional[str] = ..., pipeline_id: _Optional[str] = ..., node_path: _Optional[str] = ..., due_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., detail: _Optional[str] = ...) -> None: ...

class EventType(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
