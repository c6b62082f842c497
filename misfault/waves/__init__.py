"""Radio-frequency fields of wires, and scattering of a pulse in two dimensions."""
