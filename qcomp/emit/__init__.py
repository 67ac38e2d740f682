"""Circuit to OpenQASM 3."""
