#!/usr/bin/env bash
# Runs one shard of `cbp run` in each task of a job array. The script's arguments go to `cbp run`.
# Submit it from the competition's folder, which every node must see:
#
#   job=$(sbatch --parsable --array=1-8 shard.sbatch --traces cbp1)
#   job=${job%%;*}  # Slurm may add ";cluster" to the id.
#   sbatch --dependency="afterany:$job" --wrap "npx --no -- cbp merge parts/$job"
#
# To repeat shard 3 of that job alone, with the same arguments:
#
#   CBP_SHARD_COUNT=8 CBP_PARTS="parts/$job" sbatch --array=3 shard.sbatch --traces cbp1
#
#SBATCH --job-name=cbp
#SBATCH --array=1-8
#SBATCH --cpus-per-task=1
#SBATCH --mem=2G
#SBATCH --time=4:00:00
set -euo pipefail

: "${SLURM_ARRAY_TASK_ID:?is not set. Submit this script with sbatch.}"
if [[ -n ${CBP_SHARD_COUNT:-} ]]; then
  index=$SLURM_ARRAY_TASK_ID
  count=$CBP_SHARD_COUNT
else
  index=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN + 1))
  count=$SLURM_ARRAY_TASK_COUNT
fi

# A node's cores and memory are shared with other jobs, so cbp is told what this task was given.
capacity=(--jobs "${SLURM_CPUS_PER_TASK:-1}")
if [[ ${SLURM_MEM_PER_NODE:-0} != 0 ]]; then capacity+=(--memory "$SLURM_MEM_PER_NODE"); fi

part=${CBP_PARTS:-parts/$SLURM_ARRAY_JOB_ID}/$index.json
exec npx --no -- cbp run "${capacity[@]}" --shard "$index/$count" --out "$part" "$@"
