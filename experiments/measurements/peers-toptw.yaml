# The default solver, PyVRP and OR-Tools on the files with even numbers, with two and with four routes.
instances: ["toptw/*[02468]-m[24]"]
seeds: 1
algorithms:
  hybrid: {solver: hybrid, time_limit: 1}
  pyvrp: {solver: pyvrp, time_limit: 1, prize_scale: 100}
  ortools: {solver: ortools, time_limit: 1}
