#!/usr/bin/env bash
# Runs the suites under AddressSanitizer, UndefinedBehaviorSanitizer and the leak checker.
# Usage: utils/sanitize.sh [ARGUMENT-OF-CTEST...]
#        utils/sanitize.sh --build-only TARGET...
set -euo pipefail
cd "$(dirname "$0")/.."
export ASAN_OPTIONS=${ASAN_OPTIONS:-allow_addr2line=1}

# shellcheck source=cmake/packages.sh
source cmake/packages.sh
if is_debian_12; then
  install_packages "${build_packages[@]}" clang-19 libclang-rt-19-dev
fi

if [[ ! -f build/sanitize/build.ninja ]]; then
  cmake -S . -B build/sanitize -G Ninja -DCMAKE_CXX_COMPILER="${CLANG:-clang++-19}" \
    -DOVERLAY_SANITIZE=ON -DOVERLAY_FUZZ=ON
fi
if [[ ${1-} == --build-only ]]; then
  exec ninja --quiet -C build/sanitize "${@:2}"
fi
ninja --quiet -C build/sanitize overlay-test-runner
ctest --test-dir build/sanitize --output-on-failure --no-tests=error --timeout 900 -L suite \
  -j "$(getconf _NPROCESSORS_ONLN)" "$@"
