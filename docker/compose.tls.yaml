# Adds TLS at the proxy, and tokens. The containers' own users must be able to read both files.
#   PROXY_PEM=/path/chain-and-key.pem TOKENS=/path/tokens.txt \
#     docker compose -f docker/compose.yaml -f docker/compose.tls.yaml up --build --wait
x-replica: &replica
  environment:
    PGHI_TOKEN_FILE: /run/secrets/tokens
  secrets: [tokens]

services:
  replica1: *replica
  replica2: *replica
  replica3: *replica
  haproxy:
    environment:
      PROXY_CERT: /run/secrets/proxy
    secrets: [proxy]

secrets:
  proxy:
    file: ${PROXY_PEM:?name a PEM file with the certificate chain and then its key}
  tokens:
    file: ${TOKENS:?name a file with a token on each line}
