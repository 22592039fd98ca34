"""What reads across the market: published reports, reminders, public pages, the dashboard and the trader's desk."""

import tra_portal.moved  # noqa: F401 (It keeps released import paths working.)
