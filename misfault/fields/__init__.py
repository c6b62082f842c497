"""Magnetic fields of wires."""
