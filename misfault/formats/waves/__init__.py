"""The files of `misfault rf` and `misfault scatter`."""
