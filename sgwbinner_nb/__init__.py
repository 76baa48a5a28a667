"""Reconstruct the shape of a stochastic gravitational-wave background with LISA."""
