# For promtool test rules. The job "bad" has each fault, and "good" comes close to it.
rule_files: [../alerts.yaml]
evaluation_interval: 1m
tests:
  - name: nothing is scraped
    interval: 1m
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="RanqAbsent"}', value: 1}

  - name: every fault
    interval: 1m
    input_series:
      - {series: 'ranq_server_up{job="bad",instance="a",server="redis"}', values: 0+0x70}
      - {series: 'ranq_server_up{job="good",instance="a",server="redis"}', values: 0+0x70}
      - {series: 'ranq_server_up{job="good",instance="b",server="redis"}', values: 1+0x70}
      - {series: 'ranq_worker_up{job="bad",instance="a"}', values: 0+0x70}
      - {series: 'ranq_worker_up{job="good",instance="a"}', values: 0+0x70}
      - {series: 'ranq_worker_up{job="good",instance="b"}', values: 1+0x70}
      - {series: 'ranq_backlog{job="bad",instance="a"}', values: 600+0x70}
      - {series: 'ranq_backlog{job="good",instance="a"}', values: 400+0x70}
      - {series: 'ranq_backlog{job="good",instance="b"}', values: 400+0x70}
      - {series: 'ranq_advance_seconds_bucket{job="bad",le="3.8"}', values: 0+5x70}
      - {series: 'ranq_advance_seconds_bucket{job="bad",le="9.5"}', values: 0+10x70}
      - {series: 'ranq_advance_seconds_bucket{job="bad",le="+Inf"}', values: 0+10x70}
      - {series: 'ranq_advance_seconds_bucket{job="good",le="3.8"}', values: 0+95x70}
      - {series: 'ranq_advance_seconds_bucket{job="good",le="9.5"}', values: 0+100x70}
      - {series: 'ranq_advance_seconds_bucket{job="good",le="+Inf"}', values: 0+100x70}
      - {series: 'ranq_errors_total{job="bad",operation="sweep"}', values: 0+60x70}
      - {series: 'ranq_errors_total{job="good",operation="sweep"}', values: 0+1x70}
      - {series: 'ranq_oldest_question_seconds{job="bad",oracle="silent"}', values: 0+60x70}
      - {series: 'ranq_oldest_question_seconds{job="good",oracle="busy"}', values: 0+60x70}
      - {series: 'ranq_answers_total{job="good",oracle="busy"}', values: 0+100x70}
      - {series: 'ranq_judge_errors_total{job="good",oracle="busy"}', values: 0+20x70}
      - {series: 'ranq_judge_errors_total{job="bad",oracle="silent"}', values: 0+1x70}
      - {series: 'ranq_answers_total{job="bad",oracle="flaky"}', values: 0+100x70}
      - {series: 'ranq_judge_errors_total{job="bad",oracle="flaky"}', values: 0+30x70}
      - {series: 'ranq_jobs{job="bad",state="paused"}', values: 1+0x70}
      - {series: 'ranq_jobs{job="good",state="paused"}', values: 0+0x30 1+0x40}
    promql_expr_test:
      - expr: count by (alertname, job) (ALERTS{alertstate="firing"})
        eval_time: 65m
        exp_samples:
          - {labels: '{alertname="RanqServerDown",job="bad"}', value: 1}
          - {labels: '{alertname="RanqNoWorker",job="bad"}', value: 1}
          - {labels: '{alertname="RanqBacklogHigh",job="bad"}', value: 1}
          - {labels: '{alertname="RanqAdvancesSlow",job="bad"}', value: 1}
          - {labels: '{alertname="RanqWorkerErrors",job="bad"}', value: 1}
          - {labels: '{alertname="RanqOracleStalled",job="bad"}', value: 1}
          - {labels: '{alertname="RanqJudgeErrors",job="bad"}', value: 2}
          - {labels: '{alertname="RanqJobsPaused",job="bad"}', value: 1}
