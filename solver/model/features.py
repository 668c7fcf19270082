"""What a problem may have beyond the classic one. A solver or a format that lacks a feature refuses the problem."""

from enum import Enum


class Feature(Enum):
    """The value is the phrase that messages use."""

    TIME_WINDOWS = "time windows"
    UNLIKE_ROUTES = "routes that differ"
    CAPACITY = "a capacity"
    STOP_LIMIT = "a limit on stops"
    ALLOWED_ROUTES = "allowed routes"
    SEVERAL_WINDOWS = "several windows for a stop"
    BREAKS = "breaks"
    FLEXIBLE_DEPARTURE = "a range of departure times"


WORKDAY_FEATURES = frozenset({Feature.SEVERAL_WINDOWS, Feature.BREAKS, Feature.FLEXIBLE_DEPARTURE})


def phrases(features: frozenset[Feature]) -> tuple[str, ...]:
    return tuple(feature.value for feature in Feature if feature in features)
