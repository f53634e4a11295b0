#!/bin/bash
# A few MPI ranks a node, each with OpenMP threads. One rank a NUMA domain is a good start.
#
#     sbatch [--nodes=N --cpus-per-task=C ...] slurm/hybrid.sbatch CASE [OPTION...]
#
# Five minutes before the time limit, the run pauses with a checkpoint and exits with status 75.
# Submit the same line again to continue it.
#
#SBATCH --job-name=buran
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=4
#SBATCH --cpus-per-task=8
#SBATCH --hint=nomultithread
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@300
set -euo pipefail

# Load the modules that buran was built with here. BURAN names the binary; SLURM_MPI_TYPE chooses
# how srun starts MPI, from those that `srun --mpi=list` offers.
buran=${BURAN:-build/buran}
export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmix}
export OMP_NUM_THREADS=$SLURM_CPUS_PER_TASK OMP_PLACES=cores OMP_PROC_BIND=close

# Some versions of srun do not inherit --cpus-per-task from the job.
srun --cpus-per-task="$SLURM_CPUS_PER_TASK" "$buran" run --resume "$@"
