# The experiment of Alkhazaleh, Ayob and Ahmad, with their parameters.
name: chao
instances: [chao/paper]
seeds: 31
algorithms:
  ss:
    solver: paper
    population_size: 50
    refset_size: 20
    max_no_improvement: 200
