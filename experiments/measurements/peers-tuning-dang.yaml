# The peers' weight of prizes, on a sample and with a seed that no comparison uses.
instances: [
  dang/bier127_gen3_m3, dang/eil101c_m2, dang/gil262c_m3, dang/kroB200_gen3_m3, dang/pr299_gen1_m2, dang/rd400_gen2_m3
  ]
seeds: [101]
algorithms:
  pyvrp: {solver: pyvrp, time_limit: 4, prize_scale: [3, 10, 30]}
  ortools: {solver: ortools, time_limit: 4, prize_scale: [2, 5, 20]}
