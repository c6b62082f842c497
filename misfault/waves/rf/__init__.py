"""The fields of wires at radio frequencies, and the two-wire line."""
