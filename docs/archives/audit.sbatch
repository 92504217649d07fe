#!/bin/sh
#SBATCH --job-name=audit
#SBATCH --array=1-8
#SBATCH --cpus-per-task=2
#SBATCH --requeue

# Usage: sbatch audit.sbatch TIME
part=parts/$SLURM_ARRAY_TASK_ID.jsonl
mkdir -p parts
pngdsig verify --trust root.pem --at "${1:?name the validation time}" archive \
	--shard "$SLURM_ARRAY_TASK_ID/8" -o "$part" --resume >/dev/null

# The exit status of pngdsig tells of verdicts. The task has succeeded if its report is finished.
tail -n 1 "$part" | grep -q '^{"summary"'
