# The default solver with no time limit: 50, 20 and 200. Its runs repeat exactly.
name: chao-defaults
instances: [chao/157]
seeds: 1
algorithms:
  hybrid:
    solver: hybrid
