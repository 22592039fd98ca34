"""The trader's bidding pages: the desk, and bids from a file, pasted cells or an earlier round. It has no models."""

import tra_portal.moved  # noqa: F401 (It keeps released import paths working.)
