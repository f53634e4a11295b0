#!/usr/bin/env bash
# Installs what is missing, builds buran, and runs a case on the available cores.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"

usage() {
    cat <<'END'
Usage: scripts/run.sh [CASE] [OPTION...]

CASE is a file, or the name of an example in inputs/ (default: lid_cavity).
The options are those of `buran run`. Results go to <case name>.out in the
current folder, and replace earlier ones there unless --resume or --out is given.
RANKS sets the number of MPI ranks (default: one a core, for a grid large enough).
END
}

find_case() {
    local candidate
    for candidate in "$1" "$root/$1" "$root/inputs/$1" "$root/inputs/$1.yaml"; do
        if [ -f "$candidate" ]; then
            echo "$candidate"
            return
        fi
    done
    die "$1: no such case; name a file, or an example in $root/inputs"
}

# Hardware threads of one core share its memory path, and gain little.
physical_cores() {
    local siblings
    siblings=$(LC_ALL=C lscpu 2>/dev/null | awk -F: '/^Thread\(s\) per core/ { print $2 + 0 }')
    echo $((($(cores) + ${siblings:-1} - 1) / ${siblings:-1}))
}

# A fault in the case shows again in the run, so here it is passed over.
count_cells() {
    local word arguments=()
    for word in "$@"; do
        [ "$word" = --quiet ] || arguments+=("$word")
    done
    { "$build/buran" check "${arguments[@]}" 2>/dev/null || true; } |
        awk '/^Grid:/ { print $(NF - 1) }'
}

# Below a few thousand cells a rank, messages cost more than the work that they share.
choose_ranks() {
    local cells=${1:-0} ranks
    ranks=$(($(physical_cores) / ${OMP_NUM_THREADS:-1}))
    ((ranks <= cells / 2048)) || ranks=$((cells / 2048))
    echo $((ranks > 1 ? ranks : 1))
}

case ${1:-} in
-h | --help)
    usage
    exit
    ;;
"" | -*) case_file=$(find_case lid_cavity) ;;
*)
    case_file=$(find_case "$1")
    shift
    ;;
esac
[[ " $* " =~ \ --(resume|out|overwrite)[\ =] ]] || set -- "$@" --overwrite

require "${build_packages[@]}"
configure "$build"
compile "$build" buran

ranks=${RANKS:-$(choose_ranks "$(count_cells "$case_file" "$@")")}
((ranks > 1)) || exec "$build/buran" run "$case_file" "$@"

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
exec mpirun -n "$ranks" "$build/buran" run "$case_file" "$@"
