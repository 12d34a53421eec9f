#!/usr/bin/env bash
# Makes a Debian 12 tree from this machine's own package sources, as a folder or a .tar file:
# debian-tree.sh TARGET [MMDEBSTRAP OPTION...]
set -euo pipefail
shopt -s nullglob
mmdebstrap --quiet --aptopt=<(apt-config dump | grep '^Acquire::http' || true) "${@:2}" \
  bookworm "$1" /etc/apt/sources.lis[t] /etc/apt/sources.list.d/debian.source[s]
