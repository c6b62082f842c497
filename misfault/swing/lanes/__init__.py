"""Many faults of one shallow span at once: a bound that needs no run, and quick rigid and flexible runs."""
