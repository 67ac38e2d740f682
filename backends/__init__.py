"""Adapters that run programs, found through the `qcomp.backends` entry points."""
