"""What reads across the market: published reports, reminders, public pages, the portfolio and the dashboard."""

import tra_portal.moved  # noqa: F401 (It keeps released import paths working.)
