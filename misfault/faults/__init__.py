"""Fault currents: which wires carry them, their waveform and their shots."""
