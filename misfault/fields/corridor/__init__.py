"""The magnetic field of lines that sag, turn and cross, over terrain. x is east, y north and z the altitude."""
