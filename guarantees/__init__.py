"""A calculator for the day-ahead intertie offer guarantee of MR-00313. It has no models."""

import tra_portal.moved  # noqa: F401 (It keeps released import paths working.)
