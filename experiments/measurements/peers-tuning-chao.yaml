# The peers' weight of prizes, on a sample and with a seed that no comparison uses.
instances: [
  chao/p4.2.f, chao/p4.2.p, chao/p4.3.h, chao/p4.3.r, chao/p4.4.l, chao/p5.2.j, chao/p5.2.t, chao/p5.3.o, chao/p5.3.z,
  chao/p5.4.w, chao/p6.3.h, chao/p7.2.e, chao/p7.2.o, chao/p7.3.l, chao/p7.4.h, chao/p7.4.s
  ]
seeds: [101]
algorithms:
  pyvrp: {solver: pyvrp, time_limit: 1, prize_scale: [2, 3, 5, 10]}
  ortools: {solver: ortools, time_limit: 1, prize_scale: [2, 5, 20]}
