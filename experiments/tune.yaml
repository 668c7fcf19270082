# Tunes the paper's solver in about half a minute: top-scatter tune experiments/tune.yaml
instances: ["chao/p5.2.[q-y]"]
algorithms:
  paper:
    solver: paper
    time_limit: 0.2
    population_size: {low: 4, high: 100, log: true}
    refset_size: {low: 2, high: 30}
tune:
  runs: 150
  test_instances: ["chao/p5.3.[q-z]"]
