"""Names for the types of arrays and ids."""

import numpy as np
from numpy.typing import NDArray

Id = int | str
Window = tuple[float, float]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Rows = NDArray[np.intp]  # row numbers of a problem's points
