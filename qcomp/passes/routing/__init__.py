"""Placement on a device graph, and routing along its edges."""
