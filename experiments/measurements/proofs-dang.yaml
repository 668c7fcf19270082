# Upper bounds on every seventh of Dang's instances.
instances: [
  dang/bier127_gen2_m3, dang/cmt151c_m2, dang/cmt200c_m3, dang/gil262_gen2_m2, dang/gil262b_m3, dang/gr229_gen2_m4,
  dang/kroB200_gen2_m2, dang/lin318_gen2_m3, dang/pr264_gen2_m3, dang/pr299_gen2_m4, dang/rd400_gen1_m3,
  dang/rd400_gen3_m4
  ]
seeds: 1
algorithms:
  proof: {prove: true, time_limit: 60}
