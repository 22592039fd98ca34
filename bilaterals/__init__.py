"""Physical bilateral contract data (Chapter 8, section 2). None of it touches the TR ledger."""

import tra_portal.moved  # noqa: F401 (It keeps released import paths working.)
