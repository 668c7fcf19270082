# The instances of this set that have no reference: one second against thirty.
instances: [
  tdop/4.a, tdop/4.b, tdop/4.c, tdop/4.d, tdop/4.e, tdop/4.f, tdop/4.g, tdop/4.h, tdop/4.i, tdop/4.j, tdop/5.a,
  tdop/5.b, tdop/5.c, tdop/6.a, tdop/6.b, tdop/6.c, tdop/6.d, tdop/6.e, tdop/6.f, tdop/6.g, tdop/6.h, tdop/6.i,
  tdop/7.a, tdop/7.b, tdop/7.c, tdop/7.d, tdop/7.e, tdop/7.f, tdop/7.g, tdop/7.h, tdop/7.i, tdop/7.j
  ]
algorithms:
  short: {time_limit: 1}
  long: {time_limit: 30}
