# Three replicas behind HAProxy, with gRPC on localhost:50051 and the page on localhost:8080, and
# Prometheus on localhost:9090. The Dockerfile says why it needs micromamba.
#   cp "$(command -v micromamba)" docker/
#   docker compose -f docker/compose.yaml up --build --wait
x-replica: &replica
  image: pghi
  # The first replica builds it for all three.
  pull_policy: never
  environment:
    PGHI_DRAIN_SECONDS: "3"
    PGHI_WEB_LISTEN: 0.0.0.0:8080
  cpus: 2
  mem_limit: 2g
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 35s
  restart: unless-stopped

services:
  replica1:
    <<: *replica
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        GRPC: ${GRPC:-conda-forge}
  replica2: &later
    <<: *replica
    depends_on: [replica1]
  replica3: *later

  haproxy:
    image: haproxy:2.6
    environment:
      PROXY_LISTEN: ":50051"
      REPLICA_1: replica1:50051
      REPLICA_2: replica2:50051
      REPLICA_3: replica3:50051
      REPLICA_HTTP_PORT: "9090"
      PROXY_WEB_LISTEN: ":8080"
      WEB_1: replica1:8080
      WEB_2: replica2:8080
      WEB_3: replica3:8080
    volumes: ["./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8080:8080"]
    # The image has the health check.
    depends_on:
      replica1: {condition: service_healthy}
      replica2: {condition: service_healthy}
      replica3: {condition: service_healthy}
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v2.53.0
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./alerts.yml:/etc/prometheus/alerts.yml:ro
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped
