"""Coordinates in a named reference system, as old GeoJSON files have them."""

from typing import Any

import numpy as np

from solver.errors import InputError
from solver.formats.draft import Source
from solver.formats.questions import assuming
from solver.notices import warn

Pairs = list[tuple[Any, Any]]
MOST_DISTORTION = 0.005  # of lengths; UTM and national grids stay well within it


def without_distortion(source: Source, member: Any, positions: Pairs) -> tuple[tuple[str, str], Pairs, str | None]:
    """The names of the axes, the positions, and their unit. A projection keeps its unit, so that a budget does too."""
    from pyproj import CRS, Proj, Transformer
    from pyproj.exceptions import ProjError

    try:
        facts = member["properties"] if isinstance(member, dict) else {"name": member}
        crs = CRS.from_user_input(facts.get("name") or f"EPSG:{facts['code']}")
        x, y = np.array(positions, float).T
        lon, lat = Transformer.from_crs(crs, "OGC:CRS84", always_xy=True).transform(x, y, errcheck=True)
    except (ProjError, AttributeError, KeyError, TypeError, ValueError):
        if source.options.roads:
            raise InputError(f"{source.path}: its crs cannot be read. Export the file in WGS 84.") from None
        if not source.options.assumes("positions"):
            answer = assuming("positions", "they are plain x and y")
            source.summary.ask(source.path, "its crs cannot be read. Export the file in WGS 84.", answer)
        return ("x", "y"), positions, None
    if crs.is_geographic or source.options.roads:
        source.summary.state(f"{source.path}: converted from {crs.name} to latitude and longitude.")
        return ("lon", "lat"), list(zip(lon.tolist(), lat.tolist(), strict=True)), None
    metres = crs.axis_info[0].unit_conversion_factor
    factors = Proj(crs).get_factors(lon, lat)
    distortion = max(abs(np.array([factors.tissot_semimajor, factors.tissot_semiminor]) - 1).flat)
    if distortion > MOST_DISTORTION:
        local = Proj(proj="aeqd", lon_0=lon[0], lat_0=lat[0], ellps="WGS84")
        positions = (np.column_stack(local(lon, lat)) / metres).tolist()
        warn(
            f"{source.path}: {crs.name} distorts lengths here by {distortion:.0%}, so the points were projected "
            f"anew around the first."
        )
    return ("x", "y"), positions, "metres" if metres == 1 else None
