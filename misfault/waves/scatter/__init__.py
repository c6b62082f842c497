"""Scattering of a plane pulse by cylinders, by multidomain Chebyshev collocation. Time is in metres of light."""
