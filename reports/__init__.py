"""What reads across the market: published reports, reminders, public pages, the dashboard and the trader's desk."""
