# Upper bounds on all of Chao's instances.
instances: [chao]
seeds: 1
algorithms:
  proof: {prove: true, time_limit: 30}
