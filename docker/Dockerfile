# ./dev image builds it. By hand, from the top of the checkout and with a micromamba for Linux:
#   cp "$(command -v micromamba)" docker/ && docker build -f docker/Dockerfile -t pghi .
# BASE_IMAGE is a Debian 12. GRPC=debian needs no micromamba, but that gRPC has open faults.
ARG BASE_IMAGE=debian:12-slim

FROM ${BASE_IMAGE} AS build
ARG GRPC=conda-forge
WORKDIR /source
COPY docker/get-grpc.sh docker/micromamb[a] docker/
RUN docker/get-grpc.sh check
COPY dev ./
COPY packaging/apt-build.txt packaging/
RUN ./dev install build
RUN --mount=type=secret,id=authorities docker/get-grpc.sh install /opt/pghi
COPY . .
# A current gRPC needs a newer libstdc++ than Debian's, which comes with it.
RUN LDFLAGS="-L/opt/pghi/lib -Wl,-rpath,/opt/pghi/lib" \
    cmake -S . -B build -G Ninja -DCMAKE_PREFIX_PATH=/opt/pghi \
    && ninja -j "$(nproc)" -C build pghi pghi-server \
    && cpack --config build/CPackConfig.cmake -B build/packages \
    && docker/get-grpc.sh gather /opt/pghi /runtime build/bin/pghi build/bin/pghi-server

FROM ${BASE_IMAGE}
COPY --from=build /runtime /opt/pghi
COPY --from=build /source/build/packages/pghi_*.deb /tmp/
RUN apt-get update \
    && apt-get install -y --no-install-recommends /tmp/pghi_*.deb \
    && rm -rf /tmp/pghi_*.deb /var/lib/apt/lists/* \
    && apt-get clean
LABEL org.opencontainers.image.licenses="GPL-3.0-or-later"
USER 65532:65532
ENV PGHI_LISTEN=0.0.0.0:50051 PGHI_HTTP_LISTEN=0.0.0.0:9090 PGHI_LOG_FORMAT=json
# The HTTP door is off until you set PGHI_WEB_LISTEN=0.0.0.0:8080 for the container.
EXPOSE 50051 8080 9090
# Over plain HTTP, so that it also works when gRPC asks for TLS.
HEALTHCHECK --interval=10s --timeout=3s --start-period=5s CMD ["bash", "-c", \
    "exec 3<>/dev/tcp/127.0.0.1/${PGHI_HTTP_LISTEN##*:} && printf 'GET /readyz HTTP/1.0\\r\\n\\r\\n' >&3 && grep -q ' 200 ' <&3"]
ENTRYPOINT ["pghi-server"]
