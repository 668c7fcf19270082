# For the plot of gap against time. It needs the `peers` extra.
instances: ["chao/p4.[2-4].[mpt]", "chao/p7.[2-4].[mpt]"]
algorithms:
  hybrid: {time_limit: 1}
  pyvrp: {solver: pyvrp, time_limit: 1}
  ortools: {solver: ortools, time_limit: 1}
