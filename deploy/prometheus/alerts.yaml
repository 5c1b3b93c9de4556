# For a scrape job named belfry. docs/operations.md says what to do about each alert.
# A partition's series move between replicas, so no rule about one keeps `instance`.
groups:
  - name: belfry
    rules:
      - alert: BelfryDown
        expr: absent(belfry_ready{job="belfry"} == 1)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No replica is ready, so nothing is scheduled or delivered.

      # Longer than the window, so that one restart of Postgres does not page.
      - alert: BelfryPartitionsFailing
        expr: sum(rate(belfry_partition_failures_total{job="belfry"}[5m])) > 0
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: Partitions keep failing and being loaded again.

      - alert: BelfryPartitionsUnserved
        expr: max(belfry_partitions_unserved{job="belfry"}) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Some partitions are not being served, so their timers do not fire.

      - alert: BelfryQueueUnserved
        expr: |
          sum by (namespace, queue) (belfry_queue_backlog{job="belfry"}) > 0
            and max by (namespace, queue) (belfry_queue_workers{job="belfry"}) == 0
            unless max by (namespace, queue) (belfry_queue_paused{job="belfry"}) == 1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.namespace }}/{{ $labels.queue }} has firings due and no worker."

      - alert: BelfryWorkSetAside
        expr: sum by (namespace) (belfry_set_aside{job="belfry"}) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.namespace }} has {{ $value }} item(s) set aside, which wait for a retry."

      - alert: BelfryUpgradeUnfinished
        expr: max(belfry_upgrade_pending{job="belfry"}) == 1
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: A replica of the release before is still running, so the upgraded ones only forward.

      - alert: BelfryReplicaNotReady
        expr: up{job="belfry"} unless on (instance) belfry_ready{job="belfry"} == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is not ready, or does not answer."

      - alert: BelfryReplicaRestarting
        expr: changes(process_start_time_seconds{job="belfry"}[30m]) >= 3
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} keeps restarting."

      - alert: BelfryReplicaBusy
        expr: rate(process_cpu_seconds_total{job="belfry"}[5m]) > 0.9
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} uses a whole core, which is about all that it can."

      - alert: BelfryCommitsSlow
        expr: histogram_quantile(0.99, sum by (le) (rate(belfry_commit_seconds_bucket{job="belfry"}[5m]))) > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: More than 1 in 100 commits take over 250 ms.

      - alert: BelfryOverloaded
        expr: sum by (namespace) (rate(belfry_overload_refusals_total{job="belfry"}[5m])) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.namespace }} keeps refusing calls."

      - alert: BelfryExecutionsFailing
        expr: |
          sum by (namespace) (rate(belfry_executions_total{job="belfry", state="failed"}[10m]))
            / sum by (namespace) (rate(belfry_executions_total{job="belfry"}[10m])) > 0.25
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Over a quarter of the executions in {{ $labels.namespace }} fail."

      - alert: BelfryQueueBehind
        expr: |
          max by (namespace, queue) (belfry_queue_oldest_due_seconds{job="belfry"}) > 60
            and max by (namespace, queue) (belfry_queue_workers{job="belfry"}) > 0
            unless max by (namespace, queue) (belfry_queue_paused{job="belfry"}) == 1
            unless max by (namespace, queue) (belfry_queue_breaker_open{job="belfry"}) == 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.namespace }}/{{ $labels.queue }} is {{ $value | humanizeDuration }} behind."

      - alert: BelfryBreakerOpen
        expr: max by (namespace, queue) (belfry_queue_breaker_open{job="belfry"}) == 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The circuit breaker of {{ $labels.namespace }}/{{ $labels.queue }} stays open."

      - alert: BelfryAttemptsFailing
        expr: |
          sum by (namespace, queue) (rate(belfry_attempts_total{job="belfry", outcome=~"failed|timed_out"}[10m]))
            / sum by (namespace, queue) (rate(belfry_attempts_total{job="belfry"}[10m])) > 0.25
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Over a quarter of the attempts in {{ $labels.namespace }}/{{ $labels.queue }} fail."

      - alert: BelfryDeliveriesLost
        expr: sum by (namespace, queue) (rate(belfry_attempts_total{job="belfry", outcome="lost"}[5m])) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Workers of {{ $labels.namespace }}/{{ $labels.queue }} keep vanishing with firings in hand."

      - alert: BelfryDeadLetters
        expr: sum by (namespace, queue) (belfry_queue_dead_letters{job="belfry"}) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.namespace }}/{{ $labels.queue }} has {{ $value }} dead letter(s)."
