# Sources disagree between 976 and 977.
instances: [chao/p4.4.n]
seeds: 1
algorithms:
  proof: {prove: true, time_limit: 600}
