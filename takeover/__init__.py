"""Loads a market that is already running under another system into the apps below."""

import tra_portal.moved  # noqa: F401 (It keeps released import paths working.)
