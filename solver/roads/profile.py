"""OSRM's standard profiles, with one change: a trip never begins or ends on a road that nobody can step off."""

from pathlib import Path

_WRAPPER = """
package.path = {folder} .. "/?.lua;" .. package.path
local standard = dofile({file})
local standard_way = standard.process_way

local function has(way, key)
  local value = way:get_value_by_key(key)
  return value and value ~= "no" and value ~= "building_passage"
end

standard.process_way = function(profile, way, result, relations)
  standard_way(profile, way, result, relations)
  local is_motorway = string.find(way:get_value_by_key("highway") or "", "^motorway")
  if is_motorway or has(way, "motorroad") or has(way, "tunnel") or has(way, "bridge") then
    result.is_startpoint = false
  end
end
return standard
"""


def profile_text(profiles: Path, name: str) -> str:
    return _WRAPPER.format(folder=f"[==[{profiles.as_posix()}]==]", file=f"[==[{(profiles / name).as_posix()}.lua]==]")
