# The plan of --prove, against that of a plain search in half the time, where a proof is seldom in sight.
instances: [
  dang/bier127_gen2_m3, dang/cmt200b_m2, dang/gil262_gen2_m3, dang/gr229_gen3_m3, dang/kroB200_gen2_m2,
  dang/lin318_gen1_m2, dang/pr264_gen2_m3, dang/pr299_gen3_m2, dang/rd400_gen1_m3, dang/rd400_gen2_m4
  ]
algorithms:
  plain: {time_limit: 5}
  proof: {prove: true, time_limit: 10}
