name: random-times
problem: variant.py
instances: [instances]
seeds: 2
baseline: hybrid
algorithms:
  hybrid: {title: Mean times, time_limit: 0.05}
  cautious: {title: With a margin, solver: "cautious.py:with_margin", time_limit: 0.05, margin: [0.1, 0.2]}
