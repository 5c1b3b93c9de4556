from belfry.v1 import execution_pb2 as _execution_pb2
from belfry.v1 import item_error_pb2 as _item_error_pb2
from belfry.v1 import pipeline_pb2 as _pipeline_pb2
from belfry.v1 import trace_context_pb2 as _trace_context_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CancelExecutionRequest(_message.Message):
    __slots__ = ["execution_id", "namespace", "request_id"]
    EXECUTION_ID_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    execution_id: str
    namespace: str
    request_id: str
    def __init__(self, namespace: _Optional[str] = ..., execution_id: _Optional[str] = ..., request_id: _Optional[str] = ...) -> None: ...

class CancelExecutionResponse(_message.Message):
    __slots__ = ["cancelled", "execution"]
    CANCELLED_FIELD_NUMBER: _ClassVar[int]
    EXECUTION_FIELD_NUMBER: _ClassVar[int]
    cancelled: bool
    execution: _execution_pb2.Execution
    def __init__(self, execution: _Optional[_Union[_execution_pb2.Execution, _Mapping]] = ..., cancelled: bool = ...) -> None: ...

class DeletePipelineRequest(_message.Message):
    __slots__ = ["name", "namespace", "request_id", "validate_only"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    name: str
    namespace: str
    request_id: str
    validate_only: bool
    def __init__(self, namespace: _Optional[str] = ..., name: _Optional[str] = ..., request_id: _Optional[str] = ..., validate_only: bool = ...) -> None: ...

class DeletePipelineResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class GetExecutionRequest(_message.Message):
    __slots__ = ["execution_id", "include_nodes", "namespace", "page_token"]
    EXECUTION_ID_FIELD_NUMBER: _ClassVar[int]
    INCLUDE_NODES_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    execution_id: str
    include_nodes: bool
    namespace: str
    page_token: str
    def __init__(self, namespace: _Optional[str] = ..., execution_id: _Optional[str] = ..., include_nodes: bool = ..., page_token: _Optional[str] = ...) -> None: ...

class GetExecutionResponse(_message.Message):
    __slots__ = ["execution", "next_page_token", "nodes"]
    EXECUTION_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    execution: _execution_pb2.Execution
    next_page_token: str
    nodes: _containers.RepeatedCompositeFieldContainer[_execution_pb2.NodeRun]
    def __init__(self, execution: _Optional[_Union[_execution_pb2.Execution, _Mapping]] = ..., nodes: _Optional[_Iterable[_Union[_execution_pb2.NodeRun, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class GetPipelineRequest(_message.Message):
    __slots__ = ["name", "namespace", "version"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    name: str
    namespace: str
    version: int
    def __init__(self, namespace: _Optional[str] = ..., name: _Optional[str] = ..., version: _Optional[int] = ...) -> None: ...

class GetPipelineResponse(_message.Message):
    __slots__ = ["pipeline"]
    PIPELINE_FIELD_NUMBER: _ClassVar[int]
    pipeline: _pipeline_pb2.Pipeline
    def __init__(self, pipeline: _Optional[_Union[_pipeline_pb2.Pipeline, _Mapping]] = ...) -> None: ...

class ListExecutionsRequest(_message.Message):
    __slots__ = ["namespace", "page_size", "page_token", "pipeline", "states"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    PIPELINE_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    page_size: int
    page_token: str
    pipeline: str
    states: _containers.RepeatedScalarFieldContainer[_execution_pb2.ExecutionState]
    def __init__(self, namespace: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., pipeline: _Optional[str] = ..., states: _Optional[_Iterable[_Union[_execution_pb2.ExecutionState, str]]] = ...) -> None: ...

class ListExecutionsResponse(_message.Message):
    __slots__ = ["executions", "next_page_token"]
    EXECUTIONS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    executions: _containers.RepeatedCompositeFieldContainer[_execution_pb2.Execution]
    next_page_token: str
    def __init__(self, executions: _Optional[_Iterable[_Union[_execution_pb2.Execution, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ListPipelinesRequest(_message.Message):
    __slots__ = ["namespace", "page_size", "page_token"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    page_size: int
    page_token: str
    def __init__(self, namespace: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListPipelinesResponse(_message.Message):
    __slots__ = ["next_page_token", "pipelines"]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    PIPELINES_FIELD_NUMBER: _ClassVar[int]
    next_page_token: str
    pipelines: _containers.RepeatedCompositeFieldContainer[_pipeline_pb2.Pipeline]
    def __init__(self, pipelines: _Optional[_Iterable[_Union[_pipeline_pb2.Pipeline, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class PutPipelineRequest(_message.Message):
    __slots__ = ["namespace", "pipeline"]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    PIPELINE_FIELD_NUMBER: _ClassVar[int]
    namespace: str
    pipeline: _pipeline_pb2.Pipeline
    def __init__(self, namespace: _Optional[str] = ..., pipeline: _Optional[_Union[_pipeline_pb2.Pipeline, _Mapping]] = ...) -> None: ...

class PutPipelineResponse(_message.Message):
    __slots__ = ["created", "pipeline", "warnings"]
    CREATED_FIELD_NUMBER: _ClassVar[int]
    PIPELINE_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    created: bool
    pipeline: _pipeline_pb2.Pipeline
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, pipeline: _Optional[_Union[_pipeline_pb2.Pipeline, _Mapping]] = ..., created: bool = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class SignalExecutionRequest(_message.Message):
    __slots__ = ["execution_id", "namespace", "payload", "request_id", "signal"]
    EXECUTION_ID_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    PAYLOAD_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    SIGNAL_FIELD_NUMBER: _ClassVar[int]
    execution_id: str
    namespace: str
    payload: bytes
    request_id: str
    signal: str
    def __init__(self, namespace: _Optional[str] = ..., execution_id: _Optional[str] = ..., signal: _Optional[str] = ..., payload: _Optional[bytes] = ..., request_id: _Optional[str] = ...) -> None: ...

class SignalExecutionResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class StartExecutionRequest(_message.Message):
    __slots__ = ["execution_id", "input", "namespace", "pipeline", "trace", "version"]
    EXECUTION_ID_FIELD_NUMBER: _ClassVar[int]
    INPUT_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    PIPELINE_FIELD_NUMBER: _ClassVar[int]
    TRACE_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    execution_id: str
    input: bytes
    namespace: str
    pipeline: str
    trace: _trace_context_pb2.TraceContext
    version: int
    def __init__(self, namespace: _Optional[str] = ..., pipeline: _Optional[str] = ..., execution_id: _Optional[str] = ..., input: _Optional[bytes] = ..., version: _Optional[int] = ..., trace: _Optional[_Union[_trace_context_pb2.TraceContext, _Mapping]] = ...) -> None: ...

class StartExecutionResponse(_message.Message):
    __slots__ = ["created", "execution_id"]
    CREATED_FIELD_NUMBER: _ClassVar[int]
    EXECUTION_ID_FIELD_NUMBER: _ClassVar[int]
    created: bool
    execution_id: str
    def __init__(self, execution_id: _Optional[str] = ..., created: bool = ...) -> None: ...

class StartExecutionResult(_message.Message):
    __slots__ = ["created", "error", "execution_id"]
    CREATED_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    EXECUTION_ID_FIELD_NUMBER: _ClassVar[int]
    created: bool
    error: _item_error_pb2.ItemError
    execution_id: str
    def __init__(self, execution_id: _Optional[str] = ..., created: bool = ..., error: _Optional[_Union[_item_error_pb2.ItemError, _Mapping]] = ...) -> None: ...

class StartExecutionsRequest(_message.Message):
    __slots__ = ["executions", "namespace"]
    EXECUTIONS_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    executions: _containers.RepeatedCompositeFieldContainer[StartExecutionRequest]
    namespace: str
    def __init__(self, namespace: _Optional[str] = ..., executions: _Optional[_Iterable[_Union[StartExecutionRequest, _Mapping]]] = ...) -> None: ...

class StartExecutionsResponse(_message.Message):
    __slots__ = ["results"]
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    results: _containers.RepeatedCompositeFieldContainer[StartExecutionResult]
    def __init__(self, results: _Optional[_Iterable[_Union[StartExecutionResult, _Mapping]]] = ...) -> None: ...

class WaitExecutionRequest(_message.Message):
    __slots__ = ["execution_id", "namespace"]
    EXECUTION_ID_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    execution_id: str
    namespace: str
    def __init__(self, namespace: _Optional[str] = ..., execution_id: _Optional[str] = ...) -> None: ...

class WaitExecutionResponse(_message.Message):
    __slots__ = ["execution"]
    EXECUTION_FIELD_NUMBER: _ClassVar[int]
    execution: _execution_pb2.Execution
    def __init__(self, execution: _Optional[_Union[_execution_pb2.Execution, _Mapping]] = ...) -> None: ...

class WaitExecutionResult(_message.Message):
    __slots__ = ["error", "execution", "index"]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    EXECUTION_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    error: _item_error_pb2.ItemError
    execution: _execution_pb2.Execution
    index: int
    def __init__(self, index: _Optional[int] = ..., execution: _Optional[_Union[_execution_pb2.Execution, _Mapping]] = ..., error: _Optional[_Union[_item_error_pb2.ItemError, _Mapping]] = ...) -> None: ...

class WaitExecutionsRequest(_message.Message):
    __slots__ = ["execution_ids", "namespace"]
    EXECUTION_IDS_FIELD_NUMBER: _ClassVar[int]
    NAMESPACE_FIELD_NUMBER: _ClassVar[int]
    execution_ids: _containers.RepeatedScalarFieldContainer[str]
    namespace: str
    def __init__(self, namespace: _Optional[str] = ..., execution_ids: _Optional[_Iterable[str]] = ...) -> None: ...

class WaitExecutionsResponse(_message.Message):
    __slots__ = ["results"]
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    results: _containers.RepeatedCompositeFieldContainer[WaitExecutionResult]
    def __init__(self, results: _Optional[_Iterable[_Union[WaitExecutionResult, _Mapping]]] = ...) -> None: ...
