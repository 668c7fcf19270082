# Two threads, against one with 1.7 times the time.
instances: ["../data/large/*_gen*.txt"]
seeds: 3
baseline: one
algorithms:
  one: {time_limit: 17}
  two: {time_limit: 10, threads: 2}
