# The default solver beside PyVRP and OR-Tools, with the same core and time. It needs the `peers` extra.
name: peers
instances: [chao/157]
seeds: 1
algorithms:
  hybrid: {solver: hybrid, time_limit: 1.0}
  pyvrp: {solver: pyvrp, time_limit: 1.0}
  ortools: {solver: ortools, time_limit: 1.0}
