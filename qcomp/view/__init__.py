"""Drawings, histograms and terminal output."""
