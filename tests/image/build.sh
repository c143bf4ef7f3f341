#!/usr/bin/env bash
# Builds the real Dockerfile as localhost/famar-test, with pip's index settings from the environment.
set -euo pipefail
cd "$(dirname "$0")/../.."

for tool in buildah debootstrap ip nginx; do
  command -v "$tool" >/dev/null ||
    { echo "Install what this needs: apt-get install buildah debootstrap iproute2 nginx-light"; exit 1; }
done
base=${FAMAR_BASE_IMAGE:-localhost/famar-base}
if [ -z "${FAMAR_BASE_IMAGE:-}" ] && ! buildah inspect --type image "$base" >/dev/null 2>&1; then
  tests/image/make_base.sh "$base"
fi

config=$(mktemp)
trap 'rm -f "$config"' EXIT
secrets=(--secret "id=pip_conf,src=$config")
{
  echo "[global]"
  [ -z "${PIP_INDEX_URL:-}" ] || echo "index-url = $PIP_INDEX_URL"
  [ -z "${PIP_EXTRA_INDEX_URL:-}" ] || echo "extra-index-url = $PIP_EXTRA_INDEX_URL"
  [ -z "${PIP_TRUSTED_HOST:-}" ] || echo "trusted-host = $PIP_TRUSTED_HOST"
  [ -z "${PIP_CERT:-}" ] || echo "cert = /run/secrets/pip_cert"
} >"$config"
[ -z "${PIP_CERT:-}" ] || secrets+=(--secret "id=pip_cert,src=$PIP_CERT")

# The OCI format would drop the health check.
buildah build --format docker --build-arg "BASE=$base" "${secrets[@]}" --tag localhost/famar-test .
