# For compose.yaml.
global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files: [alerts.yaml]
scrape_configs:
  - job_name: ranq
    # A service's name has an address for each of its replicas.
    dns_sd_configs:
      - {names: [api, worker], type: A, port: 9090}
