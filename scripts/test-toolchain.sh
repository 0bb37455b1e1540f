#!/usr/bin/env bash
# Runs the engine's tests on the newest git and Node, or on the oldest git that Stitch supports.
# micromamba installs them from conda-forge into a temporary folder.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! command -v micromamba >/dev/null; then
  echo "micromamba is not on the PATH. It is needed to install git and Node from conda-forge." >&2
  exit 1
fi
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
own_node="$(command -v node)"

# Puts the packages first on the PATH. A program that is not among them would be found further on, unnoticed.
install() {
  micromamba create --quiet -y -p "$scratch/tools" -c conda-forge "$@"
  test -x "$scratch/tools/bin/git"
  PATH="$scratch/tools/bin:$PATH"
  echo "$(git --version), Node $(node --version)"
}

# A build holds bytecode that only its own V8 can load, and users run it on any Node.
check_build() {
  local builder="$1" runner="$2"
  "$builder" scripts/build.js
  "$runner" bin/st.js demo --quiet
  echo "Built by Node $("$builder" --version), the demo runs on $("$runner" --version)."
}

newest() {
  install git nodejs
  test -x "$scratch/tools/bin/node"
  echo "With files and SHA-1:"
  npx vitest run test/engine test/git
  echo "With reftable and SHA-256:"
  export TEST_REF_FORMAT=reftable TEST_OBJECT_FORMAT=sha256
  npx vitest run --mode all test/engine test/git test/actions --exclude 'test/actions/**/*.long.test.ts'
  check_build "$scratch/tools/bin/node" "$own_node"
  check_build "$own_node" "$scratch/tools/bin/node"
}

oldest() {
  install 'git=2.38'
  # The other runs keep their repositories in memory where they can. This one uses a real disk.
  TMPDIR="$scratch" npx vitest run test/engine test/git
}

case "${1:-}" in
  newest | oldest) "$1" ;;
  *)
    echo "Usage: $0 newest|oldest" >&2
    exit 2
    ;;
esac
