# From the top of the checkout: docker build -f docker/Dockerfile -t pghi .
ARG BASE_IMAGE=debian:12-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY dev ./
COPY packaging/apt-build.txt packaging/
RUN ./dev install build
COPY . .
RUN ./dev package

FROM ${BASE_IMAGE}
COPY --from=build /source/build/packages/pghi_*.deb /tmp/
RUN apt-get update \
    && apt-get install -y --no-install-recommends /tmp/pghi_*.deb \
    && rm -rf /tmp/pghi_*.deb /var/lib/apt/lists/* \
    && apt-get clean
LABEL org.opencontainers.image.licenses="GPL-3.0-or-later"
USER 65532:65532
ENV PGHI_LISTEN=0.0.0.0:50051 PGHI_HTTP_LISTEN=0.0.0.0:9090 PGHI_LOG_FORMAT=json
EXPOSE 50051 9090
# Over plain HTTP, so that it also works when gRPC asks for TLS.
HEALTHCHECK --interval=10s --timeout=3s --start-period=5s CMD ["bash", "-c", \
    "exec 3<>/dev/tcp/127.0.0.1/${PGHI_HTTP_LISTEN##*:} && printf 'GET /readyz HTTP/1.0\\r\\n\\r\\n' >&3 && grep -q ' 200 ' <&3"]
ENTRYPOINT ["pghi-server"]
