"""Pages that read across the market: the public pages, the dashboard and the trader's desk."""
