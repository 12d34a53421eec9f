# For `promtool test rules`. Each test lists all alerts that fire, so it also shows which do not.
rule_files: [../../docker/alerts.yml]
evaluation_interval: 1m

tests:
  - name: a healthy server, with some mistakes of its callers, raises nothing
    interval: 1m
    input_series:
      - &up {series: 'up{job="pghi", instance="a"}', values: 1x30}
      - &served {series: 'pghi_calls_total{instance="a", code="OK"}', values: 0+100x30}
      - {series: 'pghi_calls_total{instance="a", code="INVALID_ARGUMENT"}', values: 0+50x30}
      - {series: 'pghi_calls_total{instance="a", code="RESOURCE_EXHAUSTED"}', values: 0+10x30}
      - {series: 'pghi_calls_total{instance="a", code="UNAUTHENTICATED"}', values: 0+10x30}
      - {series: 'pghi_calls_total{instance="a", code="INTERNAL"}', values: 0x30}
      - {series: 'pghi_queue_seconds_bucket{le="2.5"}', values: 0+95x30}
      - {series: 'pghi_queue_seconds_bucket{le="5"}', values: 0+100x30}
      - {series: 'pghi_queue_seconds_bucket{le="+Inf"}', values: 0+100x30}
      - {series: 'process_start_time_seconds{job="pghi", instance="a"}', values: 1x10 2x20}
      - {series: 'process_resident_memory_bytes{instance="a"}', values: 90x17 110 90x12}
      - &budget {series: 'pghi_process_budget_bytes{instance="a"}', values: 100x30}
      - {series: 'pghi_log_dropped_lines_total{instance="a"}', values: 7x30}
      - {series: 'pghi_tls_expiry_timestamp_seconds{instance="a"}', values: 700000x30}
    promql_expr_test:
      - expr: &firing 'count by (alertname) (ALERTS{alertstate="firing"})'
        eval_time: 20m
        exp_samples: []

  - name: the very first internal error is seen
    interval: 1m
    input_series:
      - *up
      - {series: 'pghi_calls_total{instance="a", code="INTERNAL"}', values: 0x18 1x11}
    alert_rule_test:
      - alertname: PghiInternalErrors
        eval_time: 20m
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations: {summary: A call failed inside a. Its log has the error.}

  - name: one replica is down, and then both
    interval: 1m
    input_series:
      - {series: 'up{job="pghi", instance="a"}', values: 0x30}
      - {series: 'up{job="pghi", instance="b"}', values: 1x10 0x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 8m
        exp_samples:
          - {labels: '{alertname="PghiReplicaDown"}', value: 1}
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="PghiReplicaDown"}', value: 2}
          - {labels: '{alertname="PghiAllDown"}', value: 1}

  - name: too many calls, and too few tokens
    interval: 1m
    input_series:
      - *up
      - *served
      - {series: 'pghi_calls_total{instance="a", code="RESOURCE_EXHAUSTED"}', values: 0+20x30}
      - {series: 'pghi_calls_total{instance="a", code="UNAUTHENTICATED"}', values: 0x10 0+20x20}
      - {series: 'pghi_queue_seconds_bucket{le="2.5"}', values: 0+80x30}
      - {series: 'pghi_queue_seconds_bucket{le="5"}', values: 0+100x30}
      - {series: 'pghi_queue_seconds_bucket{le="+Inf"}', values: 0+100x30}
    promql_expr_test:
      - {expr: *firing, eval_time: 8m, exp_samples: []}
      - expr: *firing
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="PghiOverloaded"}', value: 1}
          - {labels: '{alertname="PghiLongQueue"}', value: 1}
          - {labels: '{alertname="PghiTokensRefused"}', value: 1}

  - name: an ailing process
    interval: 1m
    input_series:
      - *up
      - *budget
      - {series: 'process_start_time_seconds{job="pghi", instance="a"}', values: 1x9 2 3 4x18}
      - {series: 'process_resident_memory_bytes{instance="a"}', values: 110x30}
      - {series: 'pghi_log_dropped_lines_total{instance="a"}', values: 0x15 40x14}
      - {series: 'pghi_tls_expiry_timestamp_seconds{instance="a"}', values: 600000x30}
    promql_expr_test:
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="PghiRestarting"}', value: 1}
          - {labels: '{alertname="PghiMemoryOverBudget"}', value: 1}
          - {labels: '{alertname="PghiLogDropsLines"}', value: 1}
          - {labels: '{alertname="PghiCertificateExpires"}', value: 1}
