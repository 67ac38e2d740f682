"""Finding structure in flat circuits."""
