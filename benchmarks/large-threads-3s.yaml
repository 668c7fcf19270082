# Two threads and 1.7 times the time, each against one thread, at a limit short enough for time to matter.
instances: ["../data/large/*_gen*.txt"]
seeds: 5
baseline: one
algorithms:
  one: {time_limit: 3}
  longer: {time_limit: 5.1}
  two: {time_limit: 3, threads: 2}
