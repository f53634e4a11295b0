#!/usr/bin/env bash
# Installs what is missing, builds buran, and runs its unit and system tests.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"

usage() {
    cat <<'END'
Usage: scripts/test.sh [--long | --sanitize | --clang | --mpich] [PYTEST_OPTION...]

  --long      also run the system tests marked slow
  --sanitize  run the unit tests, and the system tests marked quick, under the
              address and undefined-behaviour sanitizers
  --clang     run the same tests on a build by Clang
  --mpich     run the same tests on a build with MPICH
END
}

selection="not slow"
options=()
packages=()
preload=""
case ${1:-} in
-h | --help)
    usage
    exit
    ;;
--long)
    selection=""
    shift
    ;;
--sanitize)
    selection="quick and not slow"
    build=$build-sanitize
    options=(-DBURAN_SANITIZE=ON -DBURAN_NATIVE=OFF -DCMAKE_C_FLAGS_RELEASE=-O1)
    # buran reports a failed allocation itself. Leaks have their own test, as MPI has many.
    export ASAN_OPTIONS=allocator_may_return_null=1:detect_leaks=0
    export UBSAN_OPTIONS=print_stacktrace=1
    shift
    ;;
--clang)
    selection="quick and not slow"
    build=$build-clang
    packages=(clang libomp-dev)
    options=(-DCMAKE_C_COMPILER=clang)
    shift
    ;;
--mpich)
    selection="quick and not slow"
    build=$build-mpich
    packages=(mpich libmpich-dev libhdf5-mpich-dev)
    options=(-DMPI_C_COMPILER=mpicc.mpich)
    preload=tests/libyield_when_idle.so
    shift
    ;;
esac

require "${build_packages[@]}" libcmocka-dev python3-pytest python3-pytest-xdist python3-numpy \
    python3-h5py python3-jsonschema python3-matplotlib python3-yaml python3-paraview chromium g++ \
    "${packages[@]}"
configure "$build" -DBURAN_TESTS=ON "${options[@]}"
compile "$build"

status=0
build=$(cd "$build" && pwd)
[ -z "$preload" ] || export LD_PRELOAD=$build/$preload
(cd "$build" && ctest --output-on-failure --no-tests=error) || status=1
# Most tests are short, and wait for MPI to start for much of their time.
workers=$(($(cores) < 8 ? $(cores) + 1 : 8))
(cd "$root" && BURAN=$build/buran "$python" -m pytest -n $workers -m "$selection" "$@") || status=1
[ $status -eq 0 ] || die "some tests failed" 1
echo "All tests passed."
