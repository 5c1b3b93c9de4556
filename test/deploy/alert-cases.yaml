# For `promtool test rules`. A sample a minute. Each case also has series that must not fire.
rule_files: [../../deploy/prometheus/alerts.yaml]
evaluation_interval: 1m
tests:
  - name: down once the last replica is not ready, and when none answers
    interval: 1m
    input_series:
      - series: belfry_ready{job="belfry", instance="a"}
        values: 0x10 stale
      - series: belfry_ready{job="belfry", instance="b"}
        values: 1x4 0x5 stale
    alert_rule_test:
      - { alertname: BelfryDown, eval_time: 4m }
      - alertname: BelfryDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No replica is ready, so nothing is scheduled or delivered.
      - alertname: BelfryDown
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No replica is ready, so nothing is scheduled or delivered.

  - name: a partition that stays unserved, but not one that is being taken over
    interval: 1m
    input_series:
      - series: belfry_partitions_unserved{job="belfry", instance="a"}
        values: 0 3 0x5 1x10
    alert_rule_test:
      - { alertname: BelfryPartitionsUnserved, eval_time: 7m }
      - alertname: BelfryPartitionsUnserved
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: Some partitions are not being served, so their timers do not fire.

  - name: a replica that is not ready or is silent, but not one that restarts
    interval: 1m
    input_series:
      - series: up{job="belfry", instance="unready"}
        values: 1x10
      - series: belfry_ready{job="belfry", instance="unready"}
        values: 0x10
      - series: up{job="belfry", instance="silent"}
        values: 0x10
      - series: up{job="belfry", instance="restarted"}
        values: 1 1 0 0 1x6
      - series: belfry_ready{job="belfry", instance="restarted"}
        values: 1 0 stale _ 1x6
    alert_rule_test:
      - { alertname: BelfryReplicaNotReady, eval_time: 4m }
      - alertname: BelfryReplicaNotReady
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: warning, job: belfry, instance: unready }
            exp_annotations:
              summary: unready is not ready, or does not answer.
          - exp_labels: { severity: warning, job: belfry, instance: silent }
            exp_annotations:
              summary: silent is not ready, or does not answer.

  - name: three restarts, but not one
    interval: 1m
    input_series:
      - series: process_start_time_seconds{job="belfry", instance="a"}
        values: 0 0 100 200 300x5
      - series: process_start_time_seconds{job="belfry", instance="b"}
        values: 0 0 100x7
    alert_rule_test:
      - alertname: BelfryReplicaRestarting
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: warning, job: belfry, instance: a }
            exp_annotations:
              summary: a keeps restarting.

  - name: a whole core, but not half
    interval: 1m
    input_series:
      - series: process_cpu_seconds_total{job="belfry", instance="a"}
        values: 0+58x25
      - series: process_cpu_seconds_total{job="belfry", instance="b"}
        values: 0+30x25
    alert_rule_test:
      - alertname: BelfryReplicaBusy
        eval_time: 25m
        exp_alerts:
          - exp_labels: { severity: warning, job: belfry, instance: a }
            exp_annotations:
              summary: a uses a whole core, which is about all that it can.

  - name: partitions that go on failing, but not all of them once
    interval: 1m
    input_series:
      - series: belfry_partition_failures_total{job="belfry", instance="a"}
        values: 0 64x29 65+1x15
    alert_rule_test:
      - { alertname: BelfryPartitionsFailing, eval_time: 12m }
      - alertname: BelfryPartitionsFailing
        eval_time: 45m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: Partitions keep failing and being loaded again.

  - name: 5 slow commits in 100, but not 5 in 1,000
    interval: 1m
    input_series:
      - series: belfry_commit_seconds_bucket{job="belfry", le="0.25"}
        values: 0+995x20 19995+95x20
      - series: belfry_commit_seconds_bucket{job="belfry", le="1"}
        values: 0+1000x20 20100+100x20
      - series: belfry_commit_seconds_bucket{job="belfry", le="+Inf"}
        values: 0+1000x20 20100+100x20
    alert_rule_test:
      - { alertname: BelfryCommitsSlow, eval_time: 20m }
      - alertname: BelfryCommitsSlow
        eval_time: 40m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: More than 1 in 100 commits take over 250 ms.

  - name: refusals that go on, but not a burst
    interval: 1m
    input_series:
      - series: belfry_overload_refusals_total{job="belfry", namespace="shop"}
        values: 0+10x15
      - series: belfry_overload_refusals_total{job="belfry", namespace="burst"}
        values: 0 9000x14
    alert_rule_test:
      - alertname: BelfryOverloaded
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: shop }
            exp_annotations:
              summary: shop keeps refusing calls.

  - name: half of the executions fail, but not a tenth
    interval: 1m
    input_series:
      - series: belfry_executions_total{job="belfry", namespace="shop", state="failed"}
        values: 0+5x20
      - series: belfry_executions_total{job="belfry", namespace="shop", state="succeeded"}
        values: 0+5x20
      - series: belfry_executions_total{job="belfry", namespace="fine", state="failed"}
        values: 0+1x20
      - series: belfry_executions_total{job="belfry", namespace="fine", state="succeeded"}
        values: 0+9x20
    alert_rule_test:
      - alertname: BelfryExecutionsFailing
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: shop }
            exp_annotations:
              summary: Over a quarter of the executions in shop fail.

  - name: a backlog with no worker, unless it is paused
    interval: 1m
    input_series:
      - series: belfry_queue_backlog{job="belfry", namespace="shop", queue="mail"}
        values: 9x15
      - series: belfry_queue_workers{job="belfry", namespace="shop", queue="mail"}
        values: 0x15
      - series: belfry_queue_paused{job="belfry", namespace="shop", queue="mail"}
        values: 0x15
      - series: belfry_queue_oldest_due_seconds{job="belfry", namespace="shop", queue="mail"}
        values: 300x15
      - series: belfry_queue_backlog{job="belfry", namespace="shop", queue="paused"}
        values: 9x15
      - series: belfry_queue_workers{job="belfry", namespace="shop", queue="paused"}
        values: 0x15
      - series: belfry_queue_paused{job="belfry", namespace="shop", queue="paused"}
        values: 1x15
      - series: belfry_queue_backlog{job="belfry", namespace="shop", queue="idle"}
        values: 0x15
      - series: belfry_queue_workers{job="belfry", namespace="shop", queue="idle"}
        values: 0x15
      - series: belfry_queue_backlog{job="belfry", namespace="shop", queue="served"}
        values: 9x15
      - series: belfry_queue_workers{job="belfry", namespace="shop", queue="served"}
        values: 1x15
    alert_rule_test:
      - alertname: BelfryQueueUnserved
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, namespace: shop, queue: mail }
            exp_annotations:
              summary: shop/mail has firings due and no worker.
      - { alertname: BelfryQueueBehind, eval_time: 12m }

  - name: workers that fall behind, unless the queue is held
    interval: 1m
    input_series:
      - series: belfry_queue_oldest_due_seconds{job="belfry", namespace="shop", queue="mail"}
        values: 300x15
      - series: belfry_queue_workers{job="belfry", namespace="shop", queue="mail"}
        values: 2x15
      - series: belfry_queue_paused{job="belfry", namespace="shop", queue="mail"}
        values: 0x15
      - series: belfry_queue_breaker_open{job="belfry", namespace="shop", queue="mail"}
        values: 0x15
      - series: belfry_queue_oldest_due_seconds{job="belfry", namespace="shop", queue="prompt"}
        values: 5x15
      - series: belfry_queue_workers{job="belfry", namespace="shop", queue="prompt"}
        values: 2x15
      - series: belfry_queue_oldest_due_seconds{job="belfry", namespace="shop", queue="paused"}
        values: 300x15
      - series: belfry_queue_workers{job="belfry", namespace="shop", queue="paused"}
        values: 2x15
      - series: belfry_queue_paused{job="belfry", namespace="shop", queue="paused"}
        values: 1x15
      - series: belfry_queue_oldest_due_seconds{job="belfry", namespace="shop", queue="broken"}
        values: 300x15
      - series: belfry_queue_workers{job="belfry", namespace="shop", queue="broken"}
        values: 2x15
      - series: belfry_queue_breaker_open{job="belfry", namespace="shop", queue="broken"}
        values: 1x15
    alert_rule_test:
      - alertname: BelfryQueueBehind
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: shop, queue: mail }
            exp_annotations:
              summary: shop/mail is 5m 0s behind.
      - alertname: BelfryBreakerOpen
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: shop, queue: broken }
            exp_annotations:
              summary: The circuit breaker of shop/broken stays open.

  - name: failures and timeouts add up, and snoozes are neither
    interval: 1m
    input_series:
      - series: belfry_attempts_total{job="belfry", namespace="shop", queue="mail", outcome="failed"}
        values: 0+2x20
      - series: belfry_attempts_total{job="belfry", namespace="shop", queue="mail", outcome="timed_out"}
        values: 0+2x20
      - series: belfry_attempts_total{job="belfry", namespace="shop", queue="mail", outcome="succeeded"}
        values: 0+6x20
      - series: belfry_attempts_total{job="belfry", namespace="shop", queue="polls", outcome="snoozed"}
        values: 0+9x20
      - series: belfry_attempts_total{job="belfry", namespace="shop", queue="polls", outcome="failed"}
        values: 0+1x20
    alert_rule_test:
      - alertname: BelfryAttemptsFailing
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: shop, queue: mail }
            exp_annotations:
              summary: Over a quarter of the attempts in shop/mail fail.
      - { alertname: BelfryDeliveriesLost, eval_time: 20m }

  - name: deliveries that go on being lost, but not one worker's death
    interval: 1m
    input_series:
      - series: belfry_attempts_total{job="belfry", namespace="shop", queue="mail", outcome="lost"}
        values: 0+1x15
      - series: belfry_attempts_total{job="belfry", namespace="shop", queue="once", outcome="lost"}
        values: 0 50x14
    alert_rule_test:
      - alertname: BelfryDeliveriesLost
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: shop, queue: mail }
            exp_annotations:
              summary: Workers of shop/mail keep vanishing with firings in hand.

  - name: dead letters add up over partitions, and the alert stays as one moves
    interval: 1m
    input_series:
      - series: belfry_queue_dead_letters{job="belfry", namespace="shop", queue="mail", partition="0", instance="a"}
        values: 2x3 stale
      - series: belfry_queue_dead_letters{job="belfry", namespace="shop", queue="mail", partition="0", instance="b"}
        values: _x4 2x3
      - series: belfry_queue_dead_letters{job="belfry", namespace="shop", queue="mail", partition="1", instance="b"}
        values: 1x7
      - series: belfry_queue_dead_letters{job="belfry", namespace="shop", queue="clean"}
        values: 0x7
    alert_rule_test:
      - alertname: BelfryDeadLetters
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: shop, queue: mail }
            exp_annotations:
              summary: shop/mail has 3 dead letter(s).

  - name: work that is set aside adds up over partitions, and alerts at once
    interval: 1m
    input_series:
      - series: belfry_set_aside{job="belfry", namespace="shop", partition="0", instance="a"}
        values: 0 0 2 2 0
      - series: belfry_set_aside{job="belfry", namespace="shop", partition="1", instance="b"}
        values: 0 0 1 1 0
      - series: belfry_set_aside{job="belfry", namespace="clean", partition="0", instance="a"}
        values: 0x4
    alert_rule_test:
      - { alertname: BelfryWorkSetAside, eval_time: 1m }
      - alertname: BelfryWorkSetAside
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, namespace: shop }
            exp_annotations:
              summary: shop has 3 item(s) set aside, which wait for a retry.
      - { alertname: BelfryWorkSetAside, eval_time: 4m }

  - name: an upgrade that has waited for an hour, whichever replicas wait
    interval: 1m
    input_series:
      - series: belfry_upgrade_pending{job="belfry", instance="a"}
        values: 1x30 stale
      - series: belfry_upgrade_pending{job="belfry", instance="b"}
        values: _x30 1x35 0x5
    alert_rule_test:
      - { alertname: BelfryUpgradeUnfinished, eval_time: 59m }
      - alertname: BelfryUpgradeUnfinished
        eval_time: 61m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: A replica of the release before is still running, so the upgraded ones only forward.
      - { alertname: BelfryUpgradeUnfinished, eval_time: 68m }
