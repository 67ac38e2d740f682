"""Rewrites that shrink a circuit."""
