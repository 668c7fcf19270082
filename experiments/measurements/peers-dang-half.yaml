# The default solver, PyVRP and OR-Tools on every second of Dang's instances.
instances: [
  dang/bier127_gen1_m3, dang/bier127_gen2_m3, dang/bier127_gen3_m2, dang/bier127_gen3_m4, dang/cmt151b_m3,
  dang/cmt151c_m3, dang/cmt200b_m2, dang/cmt200b_m4, dang/cmt200c_m3, dang/eil101b_m3, dang/eil101c_m3,
  dang/gil262_gen1_m4, dang/gil262_gen2_m3, dang/gil262_gen3_m4, dang/gil262a_m4, dang/gil262b_m3, dang/gil262c_m2,
  dang/gil262c_m4, dang/gr229_gen2_m3, dang/gr229_gen3_m3, dang/kroA150_gen2_m2, dang/kroA200_gen1_m4,
  dang/kroB200_gen2_m2, dang/kroB200_gen3_m2, dang/lin318_gen1_m2, dang/lin318_gen2_m2, dang/lin318_gen3_m2,
  dang/pr136_gen1_m2, dang/pr264_gen1_m4, dang/pr264_gen2_m3, dang/pr264_gen3_m3, dang/pr299_gen1_m3,
  dang/pr299_gen2_m3, dang/pr299_gen3_m2, dang/pr299_gen3_m4, dang/rat195_gen3_m3, dang/rd400_gen1_m3,
  dang/rd400_gen2_m2, dang/rd400_gen2_m4, dang/rd400_gen3_m3, dang/ts225_gen2_m2
  ]
algorithms:
  hybrid: {solver: hybrid, time_limit: 4.0}
  pyvrp: {solver: pyvrp, time_limit: 4.0}
  ortools: {solver: ortools, time_limit: 4.0}
