"""Adders, comparators, multipliers and modular arithmetic."""
