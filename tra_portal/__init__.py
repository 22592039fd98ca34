"""Settings, the runner, and what every app shares: money, market time, tables, audit and alerts."""

import tra_portal.moved  # noqa: F401 (It keeps released import paths working.)
