"""Which spans a slap that a relay saw could have been in."""
