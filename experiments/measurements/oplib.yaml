# One route, up to 2,500 points.
name: oplib
instances: [oplib/att*, oplib/brazil*, oplib/dsj*, oplib/eil*, oplib/gr*, oplib/kro*, oplib/pa*, oplib/pr*, oplib/rd*, oplib/u*]
seeds: 1
algorithms:
  hybrid:
    solver: hybrid
    time_limit: 10.0
