"""A simulated market with a clock that can be moved. Installed only by `demo`."""

import tra_portal.moved  # noqa: F401 (It keeps released import paths working.)
