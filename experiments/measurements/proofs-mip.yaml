# The paper's integer model on every 20th of Chao's instances; proofs-chao has ours.
instances: [
  chao/p1.2.j, chao/p1.3.l, chao/p1.4.n, chao/p2.3.e, chao/p3.2.c, chao/p3.3.c, chao/p3.4.c, chao/p4.2.c, chao/p4.3.c,
  chao/p4.4.c, chao/p5.2.c, chao/p5.2.w, chao/p5.3.q, chao/p5.4.k, chao/p6.2.e, chao/p6.3.k, chao/p7.2.c, chao/p7.3.c,
  chao/p7.4.c
  ]
seeds: 1
algorithms:
  mip: {solver: mip, time_limit: 30}
