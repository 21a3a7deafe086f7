"""Floating-point and ball-arithmetic mathematics: orbits, cycles and continuation."""
