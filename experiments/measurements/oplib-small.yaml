# One route, up to 400 points.
instances: [
  oplib/att48-gen2-50, oplib/gr48-gen2-50, oplib/eil51-gen2-50, oplib/brazil58-gen2-50, oplib/gr96-gen2-50,
  oplib/kroA150-gen2-50, oplib/rd400-gen2-50, oplib/att48-gen1-50, oplib/att48-gen3-50, oplib/gr48-gen1-50,
  oplib/gr48-gen3-50, oplib/hk48-gen1-50, oplib/hk48-gen2-50, oplib/hk48-gen3-50, oplib/eil51-gen1-50,
  oplib/eil51-gen3-50, oplib/berlin52-gen1-50, oplib/berlin52-gen2-50, oplib/berlin52-gen3-50, oplib/brazil58-gen1-50,
  oplib/brazil58-gen3-50, oplib/st70-gen1-50, oplib/st70-gen2-50, oplib/st70-gen3-50, oplib/eil76-gen1-50,
  oplib/eil76-gen2-50, oplib/eil76-gen3-50, oplib/pr76-gen1-50, oplib/pr76-gen2-50, oplib/pr76-gen3-50,
  oplib/gr96-gen1-50, oplib/gr96-gen3-50, oplib/rat99-gen1-50, oplib/rat99-gen2-50, oplib/rat99-gen3-50,
  oplib/kroA100-gen1-50, oplib/kroA100-gen2-50, oplib/kroA100-gen3-50, oplib/kroB100-gen1-50, oplib/kroB100-gen2-50,
  oplib/kroB100-gen3-50, oplib/kroC100-gen1-50, oplib/kroC100-gen2-50, oplib/kroC100-gen3-50, oplib/kroD100-gen1-50,
  oplib/kroD100-gen2-50, oplib/kroD100-gen3-50, oplib/kroE100-gen1-50, oplib/kroE100-gen2-50, oplib/kroE100-gen3-50,
  oplib/rd100-gen1-50, oplib/rd100-gen2-50, oplib/rd100-gen3-50, oplib/eil101-gen1-50, oplib/eil101-gen2-50,
  oplib/eil101-gen3-50, oplib/lin105-gen1-50, oplib/lin105-gen2-50, oplib/lin105-gen3-50, oplib/pr107-gen1-50,
  oplib/pr107-gen2-50, oplib/pr107-gen3-50, oplib/gr120-gen1-50, oplib/gr120-gen2-50, oplib/gr120-gen3-50,
  oplib/pr124-gen1-50, oplib/pr124-gen2-50, oplib/pr124-gen3-50, oplib/bier127-gen1-50, oplib/bier127-gen2-50,
  oplib/bier127-gen3-50, oplib/pr136-gen1-50, oplib/pr136-gen2-50, oplib/pr136-gen3-50, oplib/gr137-gen1-50,
  oplib/gr137-gen2-50, oplib/gr137-gen3-50, oplib/pr144-gen1-50, oplib/pr144-gen2-50, oplib/pr144-gen3-50,
  oplib/kroA150-gen1-50, oplib/kroA150-gen3-50, oplib/kroB150-gen1-50, oplib/kroB150-gen2-50, oplib/kroB150-gen3-50,
  oplib/pr152-gen1-50, oplib/pr152-gen2-50, oplib/pr152-gen3-50, oplib/u159-gen1-50, oplib/u159-gen2-50,
  oplib/u159-gen3-50, oplib/rat195-gen1-50, oplib/rat195-gen2-50, oplib/rat195-gen3-50, oplib/d198-gen1-50,
  oplib/d198-gen2-50, oplib/d198-gen3-50, oplib/kroA200-gen1-50, oplib/kroA200-gen2-50, oplib/kroA200-gen3-50,
  oplib/kroB200-gen1-50, oplib/kroB200-gen2-50, oplib/kroB200-gen3-50, oplib/gr202-gen1-50, oplib/gr202-gen2-50,
  oplib/gr202-gen3-50, oplib/ts225-gen1-50, oplib/ts225-gen2-50, oplib/ts225-gen3-50, oplib/tsp225-gen1-50,
  oplib/tsp225-gen2-50, oplib/tsp225-gen3-50, oplib/pr226-gen1-50, oplib/pr226-gen2-50, oplib/pr226-gen3-50,
  oplib/gr229-gen1-50, oplib/gr229-gen2-50, oplib/gr229-gen3-50, oplib/gil262-gen1-50, oplib/gil262-gen2-50,
  oplib/gil262-gen3-50, oplib/pr264-gen1-50, oplib/pr264-gen2-50, oplib/pr264-gen3-50, oplib/a280-gen1-50,
  oplib/a280-gen2-50, oplib/a280-gen3-50, oplib/pr299-gen1-50, oplib/pr299-gen2-50, oplib/pr299-gen3-50,
  oplib/lin318-gen1-50, oplib/lin318-gen2-50, oplib/lin318-gen3-50, oplib/rd400-gen1-50, oplib/rd400-gen3-50
  ]
seeds: 1
algorithms:
  hybrid: {time_limit: 2}
