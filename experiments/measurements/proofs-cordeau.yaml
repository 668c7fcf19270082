# The five cases with time windows whose recorded score is above our bound.
instances: ["toptw/pr1[24]-m[12]", toptw/pr17-m2]
seeds: 1
algorithms:
  proof: {prove: true, time_limit: 60}
