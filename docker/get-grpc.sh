#!/usr/bin/env bash
# The Dockerfile's steps for conda-forge's gRPC. With GRPC=debian they only make empty folders.
#   get-grpc.sh check
#   get-grpc.sh install PREFIX
#   get-grpc.sh gather PREFIX TARGET PROGRAM...   Keeps only what the programs load.
set -euo pipefail
micromamba=$(dirname "$0")/micromamba
export MAMBA_ROOT_PREFIX=/var/cache/micromamba

check() {
  [[ $GRPC == conda-forge ]] || { echo "GRPC is '$GRPC'; use conda-forge or debian." >&2; exit 1; }
  "$micromamba" --version 2>/dev/null && return
  echo "The image takes a current gRPC from conda-forge, for which it needs micromamba." >&2
  echo "Run ./dev image, or copy a micromamba for Linux to docker/micromamba. Or build with" >&2
  echo "--build-arg GRPC=debian, whose gRPC has open denial-of-service faults." >&2
  exit 1
}

install() {
  local authorities=/run/secrets/authorities trust=()
  [[ ! -s $authorities ]] || trust=(--ssl-verify "$authorities")
  "$micromamba" create -y -q -p "$1" -c conda-forge --override-channels "${trust[@]}" libgrpc
}

gather() {
  local notices package
  ldd "${@:3}" | grep -o "=> $1/[^ ]*" | cut -c 4- | sort -u | xargs cp -L -t "$2/lib"
  # Scanners find the packages' versions there.
  cp -r "$1/conda-meta" "$2"
  mkdir "$2/licenses"
  find "$MAMBA_ROOT_PREFIX" -type d -path '*/info/licenses' | while read -r notices; do
    package=${notices%/info/licenses}
    cp -r "$notices" "$2/licenses/${package##*/}"
  done
}

[[ $1 != gather ]] || mkdir -p "$3/lib"
[[ $GRPC == debian ]] || "$@"
