# What each component of the default solver adds, on the usual Chao instances.
name: ablation-chao
instances: [chao/157]
seeds: 6
algorithms:
  hybrid:
    time_limit: 0.1
  reduced:
    time_limit: 0.1
    without: [combination, set_packing, crowding, soft_budget, two_opt, tail_swap, forced_insertion]
