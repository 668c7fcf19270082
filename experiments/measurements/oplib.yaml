# One route, up to 2,500 points. The reference scores are EA4OP's.
name: oplib
instances: [oplib/att*, oplib/brazil*, oplib/dsj*, oplib/eil*, oplib/gr*, oplib/kro*, oplib/pa*, oplib/pr*, oplib/rd*, oplib/u*]
seeds: 1
algorithms:
  hybrid:
    solver: hybrid
    time_limit: 10.0
