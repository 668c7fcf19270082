# Upper bounds on the cases of Solomon's with short routes.
instances: ["toptw/c1*", "toptw/r1*", "toptw/rc1*"]
seeds: 1
algorithms:
  proof: {prove: true, time_limit: 30}
