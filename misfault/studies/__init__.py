"""Many cases: sweeps, limits and risk, and how they are run."""
