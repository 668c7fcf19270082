# Crowding, which shows little gain in short runs, in longer ones.
name: ablation-long
instances: ['chao/p4.[2-4].[k-t]', dang/rd400*, dang/gr229*, dang/lin318*]
seeds: 2
algorithms:
  hybrid:
    time_limit: 4.0
  reduced:
    time_limit: 4.0
    without: crowding
