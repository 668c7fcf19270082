# The files with even numbers, which the search was not tuned on.
instances: ["toptw/*[02468]-m?"]
seeds: 1
algorithms:
  hybrid: {time_limit: 10}
