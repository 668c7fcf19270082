# Your own solver and your own problem, beside ours.
name: own
instances:
  - {file: stops.csv, routes: 3, budget: 300, speed: 50}
  - chao/p6.2.[k-n]
seeds: 3
algorithms:
  greedy:
    solver: greedy:solve
    noise: [0.1, 0.5]
  hybrid:
    time_limit: 0.1
