"""Where runs are executed. Nothing else knows Ray."""
