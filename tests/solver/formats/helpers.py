"""What several test files of this package share."""

import warnings

from solver import read
from tests.support import ROOT

SAMPLES = ROOT / "tests/samples/planners"


def quietly(*arguments, **options):
    with warnings.catch_warnings(action="ignore"):
        return read(*arguments, **options)


TABLE = "id,x,y,score\nhome,0,0,0\nZoë,1.5,2.25,1000\n007,3,4,7.5\n"


CHAO = "n 3\nm 2\ntmax 7.5\n0.5\t1\t0\n2\t3.25\t10\n4\t5\t0\n"


OPLIB = """NAME : tiny\nTYPE : OP\nDIMENSION : 3\nCOST_LIMIT : 9\nEDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : {}\nEDGE_WEIGHT_SECTION\n{}\nNODE_SCORE_SECTION\n1 4\n2 5\n3 6\nDEPOT_SECTION\n1\n-1\nEOF\n"""
