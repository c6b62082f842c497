"""The cheapest changes that clear a feeder."""
