"""Settings, the runner, and what every app shares: money, market time, tables, audit and alerts."""
