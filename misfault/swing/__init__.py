"""One span under one fault."""
