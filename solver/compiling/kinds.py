"""The kinds of problem that kernels are compiled for. In a kernel, each flag is a constant."""

WINDOWS: bool = False
LOADS: bool = False  # capacities, limits on stops, or allowed routes

PLAIN, WITH_WINDOWS, WITH_LOADS = 0, 1, 2  # a kind is a sum of these


def flags_of(kind: int) -> dict[str, bool]:
    return {"WINDOWS": bool(kind & WITH_WINDOWS), "LOADS": bool(kind & WITH_LOADS)}
