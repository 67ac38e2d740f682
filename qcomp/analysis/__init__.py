"""Equivalence checks and resource estimates."""
