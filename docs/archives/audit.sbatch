#!/bin/sh
#SBATCH --job-name=audit
#SBATCH --array=1-8
#SBATCH --cpus-per-task=2
#SBATCH --requeue

# An audit as a Slurm array job of 8 shards. A task that is requeued continues its part.
#
#   sbatch --wait audit.sbatch 2026-06-01 && pngdsig report parts/*.jsonl -o audit.html
#
# Give each audit an empty folder for its parts. A part with the same validation time is resumed, and
# its files are not read again. One with another time makes its task fail and stays as it is, so merge
# only after all tasks have succeeded.
#
# The tests run the 8 tasks in a shell, with the variable that Slurm sets. The SBATCH lines have run on
# Debian's slurm-wlm 22.05.8, with one node on loopback.
set -e
mkdir -p parts
exec pngdsig verify --trust root.pem --at "${1:?name the validation time}" archive \
	--shard "$SLURM_ARRAY_TASK_ID/8" -o "parts/$SLURM_ARRAY_TASK_ID.jsonl" --resume --exit-zero >/dev/null
