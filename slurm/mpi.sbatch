#!/bin/bash
# One MPI rank a core.
#
#     sbatch [--nodes=N --time=T ...] slurm/mpi.sbatch CASE [OPTION...]
#
# Five minutes before the time limit, the run pauses with a checkpoint and exits with status 75.
# Submit the same line again to continue it.
#
#SBATCH --job-name=buran
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=32
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@300
set -euo pipefail

# Load the modules that buran was built with here. BURAN names the binary; SLURM_MPI_TYPE chooses
# how srun starts MPI, from those that `srun --mpi=list` offers.
buran=${BURAN:-build/buran}
export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmix}
export OMP_NUM_THREADS=1

srun "$buran" run --resume "$@"
