# One route, 4,461 to 7,397 points. The reference scores are EA4OP's.
name: oplib-large
instances: [oplib/fnl*, oplib/rl*, oplib/pla*]
seeds: 1
algorithms:
  hybrid:
    solver: hybrid
    time_limit: 60.0
