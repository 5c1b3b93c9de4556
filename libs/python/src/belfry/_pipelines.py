import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from google.protobuf import json_format

from ._checks import check_id, check_optional_count, check_text
from ._connection import Connection
from ._errors import BelfryError, invalid_argument, invalid_value
from ._times import to_datetime
from .v1 import pipeline_pb2
from .v1 import pipeline_service_pb2 as wire

_log = logging.getLogger("belfry")


@dataclass(frozen=True, kw_only=True)
class Pipeline:
    """One version of a pipeline."""

    name: str
    version: int
    pipeline_id: str
    description: str
    create_time: datetime
    #: The tree as protobuf JSON, with its defaults filled in. Lists leave it empty.
    root: Mapping[str, Any]


class Pipelines:
    """Stores pipelines."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def put(self, name: str, root: Mapping[str, Any], *, description: str = "") -> Pipeline:
        """Stores a `belfry.v1.Node`, written as protobuf JSON, as a new version if it has changed."""
        pipeline = pipeline_pb2.Pipeline(
            name=check_id(name, "name"),
            description=check_text(description, "description"),
            root=_to_node(root),
        )
        answer = self._connection.call(wire.PutPipelineRequest(pipeline=pipeline), wire.PutPipelineResponse)
        for warning in answer.warnings:
            _log.warning("In the pipeline %r: %s", name, warning)
        return _to_pipeline(answer.pipeline)

    def get(self, name: str, *, version: int | None = None) -> Pipeline:
        """By default the latest version."""
        request = wire.GetPipelineRequest(
            name=check_id(name, "name"), version=check_optional_count(version, "version")
        )
        return _to_pipeline(self._connection.call(request, wire.GetPipelineResponse).pipeline)

    def delete(self, name: str) -> bool:
        """With all its versions, unless it is in use. Returns whether it was still there."""
        request = wire.DeletePipelineRequest(name=check_id(name, "name"))
        try:
            self._connection.call(request, wire.DeletePipelineResponse)
        except BelfryError as error:
            if error.reason == "PIPELINE_NOT_FOUND":
                return False
            raise
        return True

    def list(self) -> Iterator[Pipeline]:
        """The latest version of each, by name."""
        for page in self._connection.pages(wire.ListPipelinesRequest(), wire.ListPipelinesResponse):
            yield from map(_to_pipeline, page.pipelines)


def _to_node(root: object) -> pipeline_pb2.Node:
    if not isinstance(root, Mapping):
        raise invalid_value("root", root, 'is not a node. Write {"name": ..., "step": {"queue": ...}}.')
    node = pipeline_pb2.Node()
    try:
        json_format.ParseDict(dict(root), node)
    except (json_format.ParseError, TypeError, ValueError) as error:
        raise invalid_argument("root", " ".join(str(error).split())) from None
    return node


def _to_pipeline(pipeline: pipeline_pb2.Pipeline) -> Pipeline:
    return Pipeline(
        name=pipeline.name,
        version=pipeline.version,
        pipeline_id=pipeline.pipeline_id,
        description=pipeline.description,
        create_time=to_datetime(pipeline.create_time),
        root=json_format.MessageToDict(pipeline.root, preserving_proto_field_name=True),
    )
