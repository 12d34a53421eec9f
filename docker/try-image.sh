#!/usr/bin/env bash
# Builds the image, and has the server in it rebuild a recording through each of its doors:
#   try-image.sh RECORDING
# Without a Docker engine it uses buildah, as root. BASE_IMAGE and GRPC are the Dockerfile's.
set -euo pipefail
cd "$(dirname "$0")/.."
port=${PGHI_IMAGE_PORT:-50151}
http_port=$((port + 1))
web_port=$((port + 2))
grpc=${GRPC:-conda-forge}
build=(-f docker/Dockerfile --build-arg GRPC="$grpc" -t pghi)
[[ $grpc == debian ]] || cp -f "$(command -v micromamba)" docker/micromamba
# Where this machine trusts authorities of its own, as behind a proxy, micromamba needs them too.
[[ -z ${SSL_CERT_FILE:-} ]] || build+=(--secret "id=authorities,src=$SSL_CERT_FILE")

start_with_docker() {
  docker build "${build[@]}" --build-arg BASE_IMAGE="${BASE_IMAGE:-debian:12-slim}" .
  container=$(docker run -d --read-only --cap-drop ALL -e PGHI_WEB_LISTEN=0.0.0.0:8080 \
    -p "127.0.0.1:$port:50051" -p "127.0.0.1:$http_port:9090" -p "127.0.0.1:$web_port:8080" pghi)
  trap 'docker stop "$container" && docker logs "$container" && docker rm "$container"' EXIT
}

# A base from this machine's own package sources, so that no registry is needed.
bootstrap_base() {
  local base
  packaging/debian-tree.sh build/base.tar --variant=apt
  base=$(buildah from scratch)
  buildah add --quiet "$base" build/base.tar /
  buildah config --env PATH=/usr/sbin:/usr/bin:/sbin:/bin "$base"
  buildah commit --quiet --rm "$base" "$1"
}

start_with_buildah() {
  export BUILDAH_ISOLATION=chroot STORAGE_DRIVER=vfs
  local base=${BASE_IMAGE:-localhost/pghi-base} root
  [[ -n ${BASE_IMAGE:-} ]] || buildah inspect --type image "$base" >/dev/null 2>&1 || bootstrap_base "$base"
  buildah bud --format docker "${build[@]}" --build-arg BASE_IMAGE="$base" .
  container=$(buildah from localhost/pghi)
  root=$(buildah mount "$container")
  # `buildah run` has no read-only root, so the image's files are mounted so and entered directly.
  # shellcheck disable=SC2016  # The inner shell expands them.
  unshare --mount sh -c 'mount --bind -o ro "$1" "$1" && mount -t proc proc "$1/proc" &&
      mount --rbind /dev "$1/dev" && root=$1 && shift && exec chroot "$@"' - "$root" \
    --userspec="$(buildah inspect --format '{{.OCIv1.Config.User}}' "$container")" "$root" \
    pghi-server --listen "127.0.0.1:$port" --http-listen "127.0.0.1:$http_port" \
    --web-listen "127.0.0.1:$web_port" &
  server=$!
  trap 'kill "$server" && wait "$server"; buildah rm "$container" >/dev/null' EXIT
}

if docker info >/dev/null 2>&1; then start_with_docker; else start_with_buildah; fi
for _ in {1..100}; do
  build/bin/pghi health --server "127.0.0.1:$port" 2>/dev/null && break
  sleep 0.1
done
build/bin/pghi roundtrip "$1" -o build/from-image.wav --server "127.0.0.1:$port"
curl=(curl --fail --silent --show-error --noproxy '*')
"${curl[@]}" --data-binary "@$1" "127.0.0.1:$web_port/v1/invert" -o build/from-image-by-http.wav
cmp build/from-image.wav build/from-image-by-http.wav
echo "Both doors gave the same file, from $("${curl[@]}" "127.0.0.1:$http_port/metrics" | grep ^pghi_build_info)"
