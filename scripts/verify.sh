#!/usr/bin/env bash
# Verifies every case in inputs/, and writes the table in docs/verification.md.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"

usage() {
    cat <<'END'
Usage: scripts/verify.sh [OPTION...]

The options are those of `buran verify`: --resume goes on after an interruption.
Results go to verification/ in the build folder. RANKS sets the number of MPI
ranks (default: one a core, up to 4).
END
}

if [[ ${1:-} =~ ^(-h|--help)$ ]]; then
    usage
    exit
fi

require "${build_packages[@]}" python3
configure "$build"
compile "$build" buran
build=$(cd "$build" && pwd)
cd "$root"

status=0
on_ranks "${RANKS:-$(($(cores) < 4 ? $(cores) : 4))}" \
    "$build/buran" verify inputs --out "$build/verification" "$@" || status=$?
# A missed expectation belongs in the table; a case that gave no answer leaves it as it was.
((status > 1)) || "$python" scripts/verification_table.py "$build/verification" docs/verification.md
exit $status
