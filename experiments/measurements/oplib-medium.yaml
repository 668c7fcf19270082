# One route, 401 to 2,400 points.
instances: [
  oplib/att532-gen2-50, oplib/pa561-gen2-50, oplib/gr666-gen2-50, oplib/dsj1000-gen2-50, oplib/pr1002-gen2-50,
  oplib/u1432-gen2-50, oplib/pr2392-gen2-50, oplib/fl417-gen1-50, oplib/fl417-gen2-50, oplib/fl417-gen3-50,
  oplib/gr431-gen1-50, oplib/gr431-gen2-50, oplib/gr431-gen3-50, oplib/pr439-gen1-50, oplib/pr439-gen2-50,
  oplib/pr439-gen3-50, oplib/pcb442-gen1-50, oplib/pcb442-gen2-50, oplib/pcb442-gen3-50, oplib/d493-gen1-50,
  oplib/d493-gen2-50, oplib/d493-gen3-50, oplib/att532-gen1-50, oplib/att532-gen3-50, oplib/ali535-gen1-50,
  oplib/ali535-gen2-50, oplib/ali535-gen3-50, oplib/pa561-gen1-50, oplib/pa561-gen3-50, oplib/u574-gen1-50,
  oplib/u574-gen2-50, oplib/u574-gen3-50, oplib/rat575-gen1-50, oplib/rat575-gen2-50, oplib/rat575-gen3-50,
  oplib/p654-gen1-50, oplib/p654-gen2-50, oplib/p654-gen3-50, oplib/d657-gen1-50, oplib/d657-gen2-50,
  oplib/d657-gen3-50, oplib/gr666-gen1-50, oplib/gr666-gen3-50, oplib/u724-gen1-50, oplib/u724-gen2-50,
  oplib/u724-gen3-50, oplib/rat783-gen1-50, oplib/rat783-gen2-50, oplib/rat783-gen3-50, oplib/dsj1000-gen1-50,
  oplib/dsj1000-gen3-50, oplib/pr1002-gen1-50, oplib/pr1002-gen3-50, oplib/u1060-gen1-50, oplib/u1060-gen2-50,
  oplib/u1060-gen3-50, oplib/vm1084-gen1-50, oplib/vm1084-gen2-50, oplib/vm1084-gen3-50, oplib/pcb1173-gen1-50,
  oplib/pcb1173-gen2-50, oplib/pcb1173-gen3-50, oplib/d1291-gen1-50, oplib/d1291-gen2-50, oplib/d1291-gen3-50,
  oplib/rl1304-gen1-50, oplib/rl1304-gen2-50, oplib/rl1304-gen3-50, oplib/rl1323-gen1-50, oplib/rl1323-gen2-50,
  oplib/rl1323-gen3-50, oplib/nrw1379-gen1-50, oplib/nrw1379-gen2-50, oplib/nrw1379-gen3-50, oplib/fl1400-gen1-50,
  oplib/fl1400-gen2-50, oplib/fl1400-gen3-50, oplib/u1432-gen1-50, oplib/u1432-gen3-50, oplib/fl1577-gen1-50,
  oplib/fl1577-gen2-50, oplib/fl1577-gen3-50, oplib/d1655-gen1-50, oplib/d1655-gen2-50, oplib/d1655-gen3-50,
  oplib/vm1748-gen1-50, oplib/vm1748-gen2-50, oplib/vm1748-gen3-50, oplib/u1817-gen1-50, oplib/u1817-gen2-50,
  oplib/u1817-gen3-50, oplib/rl1889-gen1-50, oplib/rl1889-gen2-50, oplib/rl1889-gen3-50, oplib/d2103-gen1-50,
  oplib/d2103-gen2-50, oplib/d2103-gen3-50, oplib/u2152-gen1-50, oplib/u2152-gen2-50, oplib/u2152-gen3-50,
  oplib/u2319-gen1-50, oplib/u2319-gen2-50, oplib/u2319-gen3-50, oplib/pr2392-gen1-50, oplib/pr2392-gen3-50
  ]
seeds: 1
algorithms:
  hybrid: {time_limit: 10}
