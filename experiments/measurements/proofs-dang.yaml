# Upper bounds on Dang's 82 instances.
instances: [dang]
seeds: 1
algorithms:
  proof: {prove: true, time_limit: 60}
