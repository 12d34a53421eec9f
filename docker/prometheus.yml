global:
  scrape_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: pghi
    static_configs:
      - targets: ["replica1:9090", "replica2:9090", "replica3:9090"]
