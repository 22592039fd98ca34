"""A simulated market with a clock that can be moved. Installed only by `demo`."""
