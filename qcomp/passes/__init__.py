"""Pure functions from Circuit to Circuit."""
