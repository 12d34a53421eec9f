# Prometheus's rules for a scrape job that is named pghi.
groups:
  - name: pghi
    rules:
      - alert: PghiAllDown
        expr: absent(up{job="pghi"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No pghi replica answers.
      - alert: PghiReplicaDown
        expr: up{job="pghi"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer. Read its log."
      - alert: PghiRestarting
        expr: changes(process_start_time_seconds{job="pghi"}[15m]) > 2
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps restarting. Check that --memory is below its limit."
      - alert: PghiInternalErrors
        expr: sum by (instance) (increase(pghi_calls_total{code="INTERNAL"}[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A call failed inside {{ $labels.instance }}. Its log has the error."
      # Each refused attempt counts, also one that a client repeats with success.
      - alert: PghiOverloaded
        expr: >
          sum(rate(pghi_calls_total{code="RESOURCE_EXHAUSTED"}[5m]))
          / sum(rate(pghi_calls_total[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Over a tenth of the calls are refused as busy. Add replicas or cores.
      - alert: PghiLongQueue
        expr: histogram_quantile(0.9, sum by (le) (rate(pghi_queue_seconds_bucket[5m]))) > 2.5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: A tenth of the calls wait over 2.5 s for a worker. Add replicas or cores.
      - alert: PghiTokensRefused
        expr: >
          sum(rate(pghi_calls_total{code="UNAUTHENTICATED"}[5m]))
          / sum(rate(pghi_calls_total[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Over a tenth of the calls lack a valid token. The log names their peers.
      - alert: PghiMemoryOverBudget
        expr: process_resident_memory_bytes > pghi_process_budget_bytes
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} exceeds its memory budget. Lower --max-message."
      - alert: PghiLogDropsLines
        expr: increase(pghi_log_dropped_lines_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "The reader of the log of {{ $labels.instance }} is too slow."
      - alert: PghiCertificateExpires
        expr: pghi_tls_expiry_timestamp_seconds - time() < 7 * 86400
        labels: {severity: critical}
        annotations:
          summary: "The certificate of {{ $labels.instance }} has less than a week left. Renew it."
