# A Ray cluster on machines that you reach by ssh. Fill in the addresses and the user, and see docs/clusters.md.
# Give every command from the project's folder, since that is what "." below copies.
cluster_name: top-scatter

provider:
  type: local
  head_ip: HEAD_ADDRESS
  worker_ips: []

auth:
  ssh_user: YOUR_USER
  # `ray up` copies this key to the head, where its administrators can read it. So it is one made for this cluster:
  #   ssh-keygen -t ed25519 -N '' -f ~/.ssh/top-scatter-cluster, then ssh-copy-id -i with it for each machine.
  ssh_private_key: ~/.ssh/top-scatter-cluster

# Code, experiments and ./data reach the nodes; the token is made by `ray get-auth-token --generate`.
file_mounts:
  ~/top-scatter: .
  ~/.ray/auth_token: ~/.ray/auth_token
rsync_exclude: [.venv, results, __pycache__]

setup_commands:
  - test -d ~/top-scatter-env || python3 -m venv ~/top-scatter-env
  # Outside a checkout, put a built wheel in the project's folder.
  - >-
    cd ~/top-scatter &&
    if test -d runner; then ~/top-scatter-env/bin/pip install --quiet --editable '.[cluster]';
    else ~/top-scatter-env/bin/pip install --quiet "$(ls top_scatter-*.whl)[cluster]"; fi
  # `ray submit` runs a bare `python`.
  - grep -qs top-scatter-env ~/.bashrc || echo 'export PATH=~/top-scatter-env/bin:$PATH' >> ~/.bashrc

# Ray's own defaults begin with `ray stop`, which would end everyone's Ray on the machine.
head_start_ray_commands:
  - >-
    (echo > /dev/tcp/127.0.0.1/6379) 2>/dev/null ||
    ray start --head --port=6379 --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray start --address=$RAY_HEAD_IP:6379
