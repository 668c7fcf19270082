# The peers' weight of prizes, on a sample and with a seed that no comparison uses.
instances: [
  toptw/c103-m2, toptw/c109-m3, toptw/c206-m4, toptw/pr05-m1, toptw/pr11-m2, toptw/pr17-m3, toptw/r103-m4,
  toptw/r110-m1, toptw/r204-m2, toptw/r210-m3, toptw/rc105-m4, toptw/rc204-m1
  ]
seeds: [101]
algorithms:
  pyvrp: {solver: pyvrp, time_limit: 1, prize_scale: [3, 10, 30, 100]}
  ortools: {solver: ortools, time_limit: 1, prize_scale: [5, 20, 100]}
