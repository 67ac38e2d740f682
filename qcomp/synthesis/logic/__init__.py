"""Many controls, Boolean oracles and tables."""
