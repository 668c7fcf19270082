#!/bin/bash
# A plain array job to adapt; `top-scatter slurm` writes a balanced one for you.
#   sbatch slurm/array.sbatch EXPERIMENT.yaml DIR [PYTHON]
# PYTHON names the interpreter that has top-scatter. Fetch the instances first, if compute nodes are offline.
# To redo only some shards, say how many there are: SHARDS=8 sbatch --array=2,5 ...
#SBATCH --job-name=top-scatter
#SBATCH --array=0-7
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00
set -euo pipefail

exec "${3:-${PYTHON:-python}}" -P -m runner run "${1:?name the experiment file}" --out "${2:?name the result folder}" \
    --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" --workers "${SLURM_CPUS_PER_TASK:-1}"
