from datetime import timedelta

import pytest
from recorder import Recorder, raising

from belfry import Belfry, BelfryError, PermanentError

ORDER = {
    "name": "all",
    "sequence": {
        "nodes": [
            {"name": "charge", "step": {"queue": "charge", "compensation": {"queue": "refund"}}},
            {"name": "approval", "wait_signal": {"signal": "approve", "into": "approver"}},
            {"name": "rest", "sleep": {"duration": "86400s"}},
            {"name": "ship", "step": {"queue": "ship", "mode": "STEP_MODE_EFFECT"}},
        ]
    },
}


def test_an_order_runs_through_a_signal_and_a_sleep(belfry: Belfry) -> None:
    ship = Recorder()
    belfry.work({"charge": lambda firing, ctx: {**firing.payload, "paid": True}, "ship": ship})
    pipeline = belfry.pipelines.put("order", ORDER)
    id = belfry.executions.start("order", input={"n": 2**60})

    belfry.executions.signal(id, "approve", "ada")
    belfry.clock.advance(timedelta(hours=23))
    assert [execution.id for execution in belfry.executions.list(states=["running"])] == [id]
    belfry.clock.advance(timedelta(hours=1))

    execution = belfry.executions.get(id)
    assert (execution.state, execution.input) == ("succeeded", {"n": 2**60})
    assert execution.output == {"n": 2**60, "paid": True, "approver": "ada"}
    [step] = ship.firings
    assert (step.node_path, step.execution_id, step.pipeline_id) == ("all/ship", id, pipeline.pipeline_id)


def test_a_failure_has_its_path_and_its_failed_compensations(belfry: Belfry) -> None:
    belfry.work(
        {
            "charge": lambda firing, ctx: {"paid": True},
            "ship": raising(PermanentError("no stock")),
            "refund": raising(PermanentError("no bank")),
        }
    )
    belfry.pipelines.put("order", ORDER)
    belfry.executions.signal(belfry.executions.start("order", id="o1"), "approve", "ada")

    belfry.clock.advance("idle")

    failure = belfry.executions.wait("o1").failure
    assert failure
    assert (failure.path, failure.reason, failure.message) == ("all/ship", "STEP_FAILED", "no stock")
    assert failure.input == {"paid": True, "approver": "ada"}
    assert [each.message for each in failure.compensation_failures] == ["no bank"]


def test_a_cancel_says_whether_it_stopped_anything(belfry: Belfry) -> None:
    belfry.pipelines.put("order", ORDER)
    id = belfry.executions.start("order")

    assert [belfry.executions.cancel(id), belfry.executions.cancel(id)] == [True, False]
    assert belfry.executions.wait(id).state == "cancelled"


def test_only_a_changed_tree_makes_a_version(belfry: Belfry) -> None:
    belfry.pipelines.put("order", ORDER)

    assert belfry.pipelines.put("order", belfry.pipelines.get("order").root).version == 1
    assert belfry.pipelines.put("order", {"name": "only", "step": {"queue": "q"}}).version == 2
    assert belfry.pipelines.get("order", version=1).root["name"] == "all"
    assert [(each.name, each.version) for each in belfry.pipelines.list()] == [("order", 2)]


def test_a_misspelt_field_is_named(belfry: Belfry) -> None:
    with pytest.raises(BelfryError, match='^root: .*no field named "qeueu"'):
        belfry.pipelines.put("order", {"name": "only", "step": {"qeueu": "q"}})


def test_a_pipeline_is_deleted_once_nothing_uses_it(belfry: Belfry) -> None:
    belfry.pipelines.put("order", ORDER)
    id = belfry.executions.start("order")
    with pytest.raises(BelfryError) as refusal:
        belfry.pipelines.delete("order")
    assert refusal.value.reason == "PIPELINE_IN_USE"

    belfry.executions.cancel(id)
    assert [belfry.pipelines.delete("order"), belfry.pipelines.delete("order")] == [True, False]
    assert belfry.executions.get(id).state == "cancelled"
