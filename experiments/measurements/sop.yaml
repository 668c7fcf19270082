# The default solver on the 102 cases of set orienteering.
instances: [sop]
algorithms:
  hybrid: {time_limit: {per_point: 0.01}}
