#!/bin/bash
# Starts a Ray cluster across this job's nodes, and runs an experiment or a tuning on it.
#   sbatch slurm/ray-cluster.sbatch [tune] EXPERIMENT.yaml DIR [PYTHON]
# PYTHON, as an argument or a variable, names the interpreter that has top-scatter. The cluster has its own ports, token
# and folders, and ends with the job's steps. It never calls `ray stop`, which would end other jobs' Ray too.
#SBATCH --job-name=top-scatter-ray
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=8
#SBATCH --time=01:00:00
set -euo pipefail

command=run
if [[ ${1:-} == tune ]]; then command=tune; shift; fi
experiment=${1:?name the experiment file}
results=${2:?name the result folder}
python=${3:-${PYTHON:-$(command -v python || echo "$PWD/.venv/bin/python")}}
"$python" -P -c 'import runner' 2>/dev/null || [[ -n ${3:-${PYTHON:-}} ]] || python=$PWD/.venv/bin/python
"$python" -P -c 'import runner' || { echo "Name the Python that has top-scatter, as the last argument." >&2; exit 1; }

scratch=/tmp/top-$SLURM_JOB_ID-$RANDOM  # short, as Ray puts sockets in it
mapfile -t nodes < <(scontrol show hostnames "$SLURM_JOB_NODELIST")
read -r head_ip port client_port RAY_AUTH_TOKEN < <("$python" -P -m runner.slurm.ray_nodes head)
export python scratch RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
export TOP_SCATTER_REAL_HOME=$HOME PYTHONUSERBASE=${PYTHONUSERBASE:-$HOME/.local}

# Runs on each node. A private home with this file keeps Ray from asking the cloud metadata addresses where it is.
start_node() {
    mkdir -p -m 700 "$scratch" && [[ -O $scratch ]] || exit
    trap 'rm -rf "$scratch"' TERM  # after scancel, no further step may start to do this
    echo '{}' > "$scratch/ray_bootstrap_config.yaml"
    HOME=$scratch "$python" -m ray.scripts.scripts start --block --node-name="$SLURMD_NODENAME" \
        --num-cpus="${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}" --object-store-memory=1000000000 \
        --min-worker-port=0 --max-worker-port=0 --dashboard-agent-listen-port=0 "$@"
}
export -f start_node

step=(srun --overlap --whole --export=ALL)  # a site's default may be --export=NONE
steps=()
start_on() {
    "${step[@]}" --nodes=1 --ntasks=1 --nodelist="$1" bash -c 'start_node "$@"' - "${@:2}" &
    steps+=("$1=$!")
}
clean_up() {
    kill "${steps[@]#*=}" 2>/dev/null || true
    wait
    "${step[@]}" --nodes=${#nodes[@]} --ntasks=${#nodes[@]} --ntasks-per-node=1 rm -rf "$scratch" || rm -rf "$scratch"
}
trap clean_up EXIT

start_on "$SLURMD_NODENAME" --head --node-ip-address="$head_ip" --port="$port" --ray-client-server-port="$client_port" \
    --include-dashboard=false --temp-dir="$scratch"
for attempt in {1..240}; do
    [[ -e $scratch/ray_current_cluster ]] && break
    kill -0 "${steps[0]#*=}" && ((attempt < 240)) || { echo "The Ray head did not start." >&2; exit 1; }
    sleep 0.5
done
for node in "${nodes[@]}"; do
    [[ $node == "$SLURMD_NODENAME" ]] || start_on "$node" --address="$head_ip:$port"
done
"$python" -P -m runner.slurm.ray_nodes wait "$head_ip:$port" "${steps[@]}"

"$python" -P -m runner "$command" "$experiment" --out "$results" --address "$head_ip:$port"
