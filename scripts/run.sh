#!/usr/bin/env bash
# Installs what is missing, builds buran, runs a case on the available cores, and draws it.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"

usage() {
    cat <<'END'
Usage: scripts/run.sh [CASE] [OPTION...]

CASE is a file, or the name of an example in inputs/ (default: lid_cavity).
The options are those of `buran run`. Results go to <case name>.out in the
current folder, and replace earlier ones there unless --resume or --out is given.
The last step draws them, as report.html and pictures/ in that folder.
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

# run_case RANKS COMMAND...: sets `status` and `signalled`. Signals sent to this script alone are
# passed on, so that they pause the run. Ctrl-C reaches it from the terminal.
run_case() {
    local job
    signalled=""
    exec_on_ranks "$@" &
    job=$!
    trap 'signalled=INT' INT
    trap 'signalled=TERM; kill -TERM $job 2>/dev/null || true' TERM
    trap 'signalled=USR1; kill -USR1 $job 2>/dev/null || true' USR1
    # A signal ends the wait, and not the job.
    while kill -0 $job 2>/dev/null; do
        wait $job || true
    done
    status=0
    wait $job || status=$?
    trap - INT TERM USR1
}

# draw CASE [OPTION...]
draw() {
    local name folder
    name=$(basename "$1")
    folder=${name%.*}.out
    while shift && (($# > 0)); do
        case $1 in
        --out) folder=$2 ;;
        --out=*) folder=${1#--out=} ;;
        --quiet) exec >/dev/null ;;
        -h | --help) return ;;
        esac
    done
    require python3-numpy python3-h5py python3-matplotlib python3-yaml
    "$python" "$root/python/bin/buran-plot" -- "$folder"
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
run_case "$ranks" "$build/buran" run "$case_file" "$@"
# Finished, diverged or paused: each leaves something to look at, unless the user is in a hurry.
if [[ $status =~ ^(0|3|75)$ && -z $signalled ]]; then
    (draw "$case_file" "$@") || echo "run.sh: the results are there, but could not be drawn" >&2
fi
exit "$status"
