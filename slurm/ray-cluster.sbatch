#!/bin/bash
# Starts a Ray cluster across this job's nodes, and runs an experiment on it.
#   sbatch slurm/ray-cluster.sbatch EXPERIMENT.yaml DIR
# PYTHON names the interpreter that has top-scatter. The cluster has its own ports, token and folders, and ends
# with the job's steps. It never calls `ray stop`, which would end other jobs' Ray too.
#SBATCH --job-name=top-scatter-ray
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=8
#SBATCH --time=01:00:00
set -euo pipefail

python=${PYTHON:-python}
experiment=${1:?name the experiment file}
results=${2:?name the result folder}
scratch=/tmp/top-$SLURM_JOB_ID-$RANDOM  # short, as Ray puts sockets in it
head_ip=$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }')
read -r port client_port RAY_AUTH_TOKEN < <("$python" -c '
import secrets, socket
ports = [socket.create_server(("", 0)) for _ in range(2)]
print(*(port.getsockname()[1] for port in ports), secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
export TOP_SCATTER_REAL_HOME=$HOME PYTHONUSERBASE=${PYTHONUSERBASE:-$HOME/.local}

# A private home with this file keeps the head from asking the cloud metadata addresses where it is.
mkdir -m 700 "$scratch"
echo '{}' > "$scratch/ray_bootstrap_config.yaml"
steps=()
trap 'kill "${steps[@]}" 2>/dev/null; wait; rm -rf "$scratch"' EXIT

step=(srun --overlap --ntasks-per-node=1 --cpus-per-task="$SLURM_CPUS_PER_TASK")
ray=("$python" -m ray.scripts.scripts)
node=(start --block --num-cpus="$SLURM_CPUS_PER_TASK" --object-store-memory=1000000000
      --min-worker-port=0 --max-worker-port=0 --dashboard-agent-listen-port=0)

"${step[@]}" --nodes=1 --ntasks=1 --nodelist="$SLURMD_NODENAME" env HOME="$scratch" "${ray[@]}" "${node[@]}" --head \
    --node-ip-address="$head_ip" --port="$port" --ray-client-server-port="$client_port" \
    --include-dashboard=false --temp-dir="$scratch" &
steps+=($!)
for attempt in {1..60}; do
    [[ -e $scratch/ray_current_cluster ]] && break
    kill -0 "${steps[0]}" && ((attempt < 60)) || { echo "The Ray head did not start." >&2; exit 1; }
    sleep 2
done

if ((SLURM_JOB_NUM_NODES > 1)); then
    others=$((SLURM_JOB_NUM_NODES - 1))
    "${step[@]}" --nodes=$others --ntasks=$others --exclude="$SLURMD_NODENAME" \
        "${ray[@]}" "${node[@]}" --address="$head_ip:$port" &
    steps+=($!)
fi

"$python" -P -m runner run "$experiment" --out "$results" --address "$head_ip:$port"
