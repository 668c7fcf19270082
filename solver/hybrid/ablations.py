"""The components that `without` can switch off."""

REMOVABLE = (
    "combination",
    "set_packing",
    "crowding",
    "focus",
    "soft_budget",
    "two_opt",
    "tail_swap",
    "forced_insertion",
    "assembly",
    "springs",
    "loops",
    "regrouping",
    "trails",
    "completion",
)
