# The whole system on one machine. In this folder:
#   for name in RANQ_TOKEN REDIS_PASSWORD NATS_PASSWORD; do echo "$name=$(openssl rand -hex 20)"; done > .env
#   docker compose up --build --detach
# Add --profile llm for a model as the judge of the oracle "default", with RANQ_LLM_* in .env; and
# --profile monitoring for Prometheus and Grafana.
name: ranq

x-ranq: &ranq
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  # Longer than RANQ_DRAIN.
  stop_grace_period: 35s
  depends_on: [redis, nats]

x-nats: &nats
  RANQ_NATS_URL: nats://nats:4222
  RANQ_NATS_USERNAME: ranq
  RANQ_NATS_PASSWORD: ${NATS_PASSWORD:?set it in .env}
  RANQ_METRICS_LISTEN: ":9090"

x-redis: &redis
  RANQ_REDIS_URL: redis://redis:6379
  RANQ_REDIS_PASSWORD: ${REDIS_PASSWORD:?set it in .env}

services:
  api:
    <<: *ranq
    command: [serve, --no-worker]
    environment:
      <<: [*nats, *redis]
      RANQ_LISTEN: ":8080"
      RANQ_TOKEN: ${RANQ_TOKEN:?set it in .env}
      RANQ_JUDGE_TOKEN: ${RANQ_JUDGE_TOKEN:-}
      RANQ_WEBHOOK_HOSTS: ${RANQ_WEBHOOK_HOSTS:-}
      RANQ_RERANK_LIST_SIZE: ${RANQ_RERANK_LIST_SIZE:-}
      RANQ_RERANK_BUDGET: ${RANQ_RERANK_BUDGET:-}
      RANQ_RERANK_TIMEOUT: ${RANQ_RERANK_TIMEOUT:-}
    ports: ["127.0.0.1:8080:8080"]
    expose: ["8080", "9090"]

  worker:
    <<: *ranq
    command: [worker]
    environment:
      <<: [*nats, *redis]
      RANQ_WEBHOOK_HOSTS: ${RANQ_WEBHOOK_HOSTS:-}
      RANQ_WEBHOOK_SECRET: ${RANQ_WEBHOOK_SECRET:-}
      RANQ_RETENTION: ${RANQ_RETENTION:-}
      RANQ_PAUSED_RETENTION: ${RANQ_PAUSED_RETENTION:-}
    expose: ["9090"]

  oracle:
    <<: *ranq
    profiles: [llm]
    command: [oracle, default, --judge, llm]
    environment:
      <<: *nats
      RANQ_LLM_BASE_URL: ${RANQ_LLM_BASE_URL:-}
      RANQ_LLM_MODEL: ${RANQ_LLM_MODEL:-}
      RANQ_LLM_API_KEY: ${RANQ_LLM_API_KEY:-}
      RANQ_LLM_API: ${RANQ_LLM_API:-}
      RANQ_LLM_HEADERS: ${RANQ_LLM_HEADERS:-}
      RANQ_LLM_TEMPERATURE: ${RANQ_LLM_TEMPERATURE:-}
      RANQ_LLM_MAX_TOKENS: ${RANQ_LLM_MAX_TOKENS:-}
      RANQ_LLM_MAX_TOKENS_FIELD: ${RANQ_LLM_MAX_TOKENS_FIELD:-}
      RANQ_LLM_EXTRA_BODY: ${RANQ_LLM_EXTRA_BODY:-}
      RANQ_LLM_NO_SCHEMA: ${RANQ_LLM_NO_SCHEMA:-}
      RANQ_LLM_ITEM_TOKENS: ${RANQ_LLM_ITEM_TOKENS:-}
      RANQ_LLM_CONTEXT_TOKENS: ${RANQ_LLM_CONTEXT_TOKENS:-}
      RANQ_LLM_REPLY_TOKENS: ${RANQ_LLM_REPLY_TOKENS:-}
      RANQ_LLM_REQUESTS_PER_MINUTE: ${RANQ_LLM_REQUESTS_PER_MINUTE:-}
      RANQ_LLM_TOKENS_PER_MINUTE: ${RANQ_LLM_TOKENS_PER_MINUTE:-}
      RANQ_LLM_TIMEOUT: ${RANQ_LLM_TIMEOUT:-}
      RANQ_LLM_MAX_WAIT: ${RANQ_LLM_MAX_WAIT:-}
      RANQ_LLM_INPUT_PRICE: ${RANQ_LLM_INPUT_PRICE:-}
      RANQ_LLM_OUTPUT_PRICE: ${RANQ_LLM_OUTPUT_PRICE:-}
      RANQ_LLM_CACHE_READ_PRICE: ${RANQ_LLM_CACHE_READ_PRICE:-}
      RANQ_LLM_CACHE_WRITE_PRICE: ${RANQ_LLM_CACHE_WRITE_PRICE:-}
      # In .env it names a file on this machine, which is mounted below.
      RANQ_LLM_PROMPT_FILE: ${RANQ_LLM_PROMPT_FILE:+/etc/ranq/prompt.tmpl}
    volumes:
      - type: bind
        source: ${RANQ_LLM_PROMPT_FILE:-/dev/null}
        target: /etc/ranq/prompt.tmpl
        read_only: true
    expose: ["9090"]

  redis:
    image: docker.io/library/redis:7.2-alpine
    command: [redis-server, --port, "6379", --requirepass, "${REDIS_PASSWORD:?set it in .env}", --dir, /data,
      --appendonly, "yes", --save, "", --maxmemory-policy, noeviction]
    volumes: ["redis:/data"]
    expose: ["6379"]
    restart: unless-stopped

  nats:
    image: docker.io/library/nats:2.15-alpine
    command: [nats-server, --port, "4222", --user, ranq, --pass, "${NATS_PASSWORD:?set it in .env}", --jetstream, --store_dir, /data]
    volumes: ["nats:/data"]
    expose: ["4222"]
    restart: unless-stopped

  prometheus:
    image: docker.io/prom/prometheus:v3.5.0
    profiles: [monitoring]
    volumes:
      - ./prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ./alerts.yaml:/etc/prometheus/alerts.yaml:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

  grafana:
    image: docker.io/grafana/grafana:12.1.0
    profiles: [monitoring]
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboard.json
    volumes:
      - ./grafana/datasource.yaml:/etc/grafana/provisioning/datasources/ranq.yaml:ro
      - ./grafana/dashboard.json:/etc/grafana/dashboard.json:ro
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped

volumes:
  redis:
  nats:
  prometheus:
