# Three replicas behind HAProxy on localhost:50051, and Prometheus on localhost:9090:
#   docker compose -f docker/compose.yaml up --build
x-replica: &replica
  build:
    context: ..
    dockerfile: docker/Dockerfile
  environment:
    PGHI_DRAIN_SECONDS: "3"
  cpus: 2
  mem_limit: 2g
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 35s
  restart: unless-stopped

services:
  replica1: *replica
  replica2: *replica
  replica3: *replica

  haproxy:
    image: haproxy:2.6
    environment:
      PROXY_LISTEN: ":50051"
      REPLICA_1: replica1:50051
      REPLICA_2: replica2:50051
      REPLICA_3: replica3:50051
      REPLICA_HTTP_PORT: "9090"
    volumes: ["./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    ports: ["127.0.0.1:50051:50051"]
    depends_on: [replica1, replica2, replica3]
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v2.53.0
    volumes: ["./prometheus.yml:/etc/prometheus/prometheus.yml:ro"]
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped
