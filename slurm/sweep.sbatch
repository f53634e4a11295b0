#!/bin/bash
# One case with many sets of parameters, as a job array.
#
#     sbatch --array=1-N [--ntasks=R ...] slurm/sweep.sbatch CASE LIST [OPTION...]
#
# LIST has a line a run, of words NAME=VALUE as for --set; quote a word that holds a space. Blank
# lines and # comments do not count. Task K runs line K, into the folder K within
# --out, or else within <case name>.sweep. Submit the same line again to continue the unfinished.
#
#SBATCH --job-name=buran-sweep
#SBATCH --nodes=1
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@300
set -euo pipefail

# sbatch runs a copy of this script, but knows where the original is.
here=${BURAN_SLURM:-$(dirname "$0")}
[ -f "$here/launch.sh" ] ||
    here=$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed -n '1s|/[^/]*\.sbatch.*||p')
# shellcheck source=slurm/launch.sh
source "$here/launch.sh"
# shellcheck source=slurm/run_list.sh
source "$here/run_list.sh"

(($# >= 2)) || die "give the case and the list after the script's name"
[[ -f $2 && -r $2 ]] || die "$2: cannot read this list of runs"
mapfile -t lines < <(list_lines "$2")
task=${SLURM_ARRAY_TASK_ID:-0}
((${#lines[@]} > 0)) || die "$2: the list is empty; write a line a run, such as Re=100 n=64"
((task >= 1 && task <= ${#lines[@]})) ||
    die "$2: the list has no run for this job; submit with --array=1-${#lines[@]}"

line=${lines[task - 1]}
words=$(list_settings "$line") || die "$2: run $task: a quote is not closed"
mapfile -t settings <<<"$words"
echo "Run $task of ${#lines[@]}: $line"
run_case "$1" "${@:3}" "${settings[@]}" --out "$(result_folder .sweep "$1" "${@:3}")/$task"
