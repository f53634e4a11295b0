#!/usr/bin/env bash
# The static checks: compiler warnings, layout, clang-tidy, and the linters of the scripts.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"

require "${build_packages[@]}" libcmocka-dev git clang clang-format clang-tidy libomp-dev \
    shellcheck flake8 mypy python3-numpy
build=$build-lint
cd "$root"

failures=()

# check NAME COMMAND...: a failure is noted, and the other checks still run.
check() {
    echo "== $1"
    ("${@:2}") || failures+=("$1")
}

# sources PATTERN...: the project's files, committed or not, each ended by a zero.
sources() {
    git ls-files -z --cached --others --exclude-standard -- "$@"
}

warnings() {
    configure "$build" -DBURAN_WERROR=ON -DBURAN_TESTS=ON && compile "$build"
}

layout() {
    sources '*.c' '*.h' | xargs -0 clang-format --dry-run --Werror
}

tidy() {
    sources 'src/*.c' 'tests/*.c' | xargs -0 -P "$(cores)" -n 4 clang-tidy -p "$build" --quiet 2>&1 |
        sed '/ warnings\? generated\.$/d'
}

shell_scripts() {
    sources '*.sh' '*.sbatch' .ci/run | xargs -0 shellcheck --external-sources
}

python_types() {
    sources '*.py' ':!tests' | xargs -0 --no-run-if-empty "$python" -m mypy
}

check "warnings as errors" warnings
check clang-format layout
check clang-tidy tidy
check shellcheck shell_scripts
check flake8 "$python" -m flake8
check mypy python_types

[ ${#failures[@]} -eq 0 ] || die "failed: ${failures[*]}" 1
echo "All static checks passed."
