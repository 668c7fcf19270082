# Two threads and five minutes for Chao's instances that stay open at 30 s. The nearest to a proof come first.
instances: [
  chao/p7.4.r, chao/p4.3.l, chao/p4.4.n, chao/p7.3.r, chao/p4.4.q, chao/p4.4.s, chao/p4.4.m, chao/p4.3.s, chao/p4.4.t,
  chao/p4.2.l, chao/p7.3.t, "chao/p4.2.[n-s]", chao/p4.3.r, chao/p4.3.t, "chao/p5.2.[vwy]", chao/p5.3.y
  ]
algorithms:
  proof: {prove: true, time_limit: 300, threads: 2}
