"""Fourier transforms, parity networks, diagonals, states and matrices."""
