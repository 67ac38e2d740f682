"""Translation to a device's own gates."""
