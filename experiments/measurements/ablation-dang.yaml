# What each component of the default solver adds, on the hardest Dang instances.
name: ablation-dang
instances: [dang/rd400*, dang/gr229*, dang/lin318*]
seeds: 8
algorithms:
  hybrid:
    time_limit: 1.0
  reduced:
    time_limit: 1.0
    without: [combination, set_packing, crowding, soft_budget, two_opt, tail_swap, forced_insertion]
