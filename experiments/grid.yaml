# What each of the paper's three parameters does, on instances that need no download.
name: grid
instances:
  - chao/p5.?.[ux]
  - chao/p6.[23].m
seeds: 5
algorithms:
  ss:
    solver: paper
    population_size: [20, 50, 100]
    refset_size: [10, 20]
    max_no_improvement: [50, 200, 400]
