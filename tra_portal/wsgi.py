"""The whole portal for any WSGI server. Unlike `serve`, that keeps no capacity apart for bids."""

from tra_portal.serving.loading import load_django

application = load_django(takes_bids=True)
