# A first look: the published algorithm against the default one, on instances that need no download.
name: quick
instances:
  - chao/p5.?.[t-z]
  - chao/p6.?.n
seeds: 3
algorithms:
  paper:
    solver: paper
  hybrid:
    solver: hybrid
    time_limit: 0.1
