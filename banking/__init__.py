"""The market's dealings with its bank: statements and their matching, payees' accounts, and payment runs."""

import tra_portal.moved  # noqa: F401 (It keeps released import paths working.)
