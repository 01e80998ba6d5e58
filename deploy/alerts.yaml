# Prometheus rules; docs/operations.md says what to do about each. One installation is one (namespace, job).
# Every API and worker process reports the installation's gauges, so those take max; counters are per process.
groups:
  - name: ranq
    rules:
      - alert: RanqAbsent
        expr: absent(ranq_server_up)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No API or worker of ranq is being scraped.

      - alert: RanqServerDown
        expr: max by (namespace, job, server) (ranq_server_up) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.server }} is out of reach, full or refusing ranq's work, so jobs wait."

      - alert: RanqNoWorker
        expr: sum by (namespace, job) (ranq_worker_up) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No worker is running, so jobs wait.

      - alert: RanqBacklogHigh
        expr: max by (namespace, job) (ranq_backlog) > 500
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} advances wait for a worker."

      - alert: RanqAdvancesSlow
        expr: histogram_quantile(0.9, sum by (namespace, job, le) (rate(ranq_advance_seconds_bucket[10m]))) > 5
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: A tenth of the advances take over five seconds.

      - alert: RanqWorkerErrors
        expr: sum by (namespace, job, operation) (rate(ranq_errors_total[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The workers' {{ $labels.operation }} keeps failing."

      # Leave out the oracles that people serve, with a matcher such as {oracle!="people"}.
      - alert: RanqOracleStalled
        expr: |
          max by (namespace, job, oracle) (ranq_oldest_question_seconds) > 900
          unless sum by (namespace, job, oracle) (rate(ranq_answers_total[15m])) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The oracle {{ $labels.oracle }} has questions, and has given no answer for 15 minutes."

      # An oracle that has never answered has no series to divide by.
      - alert: RanqJudgeErrors
        expr: |
          sum by (namespace, job, oracle) (rate(ranq_judge_errors_total[10m])) > 0
          unless sum by (namespace, job, oracle) (rate(ranq_answers_total[10m]))
            >= 4 * sum by (namespace, job, oracle) (rate(ranq_judge_errors_total[10m]))
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Over a fifth of the replies from the oracle {{ $labels.oracle }} are errors."

      - alert: RanqJobsPaused
        expr: max by (namespace, job) (ranq_jobs{state="paused"}) > 0
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "{{ $value }} jobs wait to be resumed or cancelled."
