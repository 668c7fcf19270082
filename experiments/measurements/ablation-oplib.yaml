# What each component of the default solver adds on long routes. With one route there is nothing to pack or swap.
name: ablation-oplib
instances: [oplib/dsj1000*, oplib/pr1002*, oplib/u1432*, oplib/pr2392*]
seeds: 3
algorithms:
  hybrid:
    time_limit: 5.0
  reduced:
    time_limit: 5.0
    without: [combination, crowding, soft_budget, two_opt, forced_insertion]
