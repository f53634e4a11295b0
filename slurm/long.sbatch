#!/bin/bash
# A run that outlasts the time limit: it pauses before each one, and its job queues again.
#
#     sbatch [--nodes=N --time=T ...] slurm/long.sbatch CASE [OPTION...]
#
# It has one rank a core; add --ntasks-per-node=R --cpus-per-task=C for threads. To pause it for
# good, put a file named STOP in the result folder.
#
#SBATCH --job-name=buran
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=32
#SBATCH --time=12:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

# sbatch runs a copy of this script, but knows where the original is.
here=${BURAN_SLURM:-$(dirname "$0")}
[ -f "$here/launch.sh" ] ||
    here=$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed -n '1s|/[^/]*\.sbatch.*||p')
# shellcheck source=slurm/launch.sh
source "$here/launch.sh"

# Any other pause was the user's wish, and one by --max-steps would recur for ever.
paused_for_time() {
    [ "$received" != TERM ] || return 1
    [ "$received" = USR1 ] ||
        grep -qE '"paused_by": "(SLURM_JOB_END_TIME|--wall-limit|SIGUSR1)"' "$folder/summary.json"
}

requeues=${SLURM_RESTART_COUNT:-0}
echo "Job $(job_id), part $((requeues + 1)), $(date)"
status=0
run_case "$@" || status=$?
if ((status == paused_status)) && paused_for_time; then
    if ((requeues >= BURAN_REQUEUES)); then
        complain "BURAN_REQUEUES is $BURAN_REQUEUES, so the job ends; submit it again to continue"
    else
        echo "The job queues again, and will resume by itself"
        scontrol requeue "$(job_id)" ||
            complain "the job could not be requeued; submit it again to continue"
    fi
fi
exit "$status"
