# One route, 4,461 to 7,397 points.
name: oplib-large
instances: [oplib/fnl*, oplib/rl*, oplib/pla*]
seeds: 1
algorithms:
  hybrid:
    solver: hybrid
    time_limit: 60.0
