"""Fills in and sends the bidding desk's forms."""

import re
from html import unescape

from auctions.queries.bids import standing_bids
from tests.support import clients


class Desk:
    """The desk's form as a browser without JavaScript would send it."""

    def __init__(self, participant, round):
        self.client = clients.browser(participant)
        self.url = f"/rounds/{round.pk}/desk/"
        self._read(self.client.get(self.url))

    def type(self, path, *rows):
        """Put (price, quantity) rows in a path's fields, in place of what was there."""
        self.fields[f"price-{path}"] = [price for price, _ in rows]
        self.fields[f"quantity-{path}"] = [quantity for _, quantity in rows]
        return self

    def send(self, **button):
        """Send the form with that button, and give the page that follows."""
        return self._read(self.client.post(self.url, self.fields | button, follow=True))

    def get(self, more=""):
        """Load the desk, with `more` added to its address, and give the page."""
        return self._read(self.client.get(self.url + more))

    def upload(self, **fields):
        """Send the upload form, and give the preview, whose form `press` then sends."""
        return self._read(self.client.post(f"{self.url}upload/", fields, follow=True))

    def press(self, button, **more):
        """Send the preview's form with that button, and give the page that follows."""
        return self.upload(**self.fields, **{button: ""}, **more)

    def _read(self, response):
        """Keep a page's fields for the next request, and give its unescaped HTML. The answer must be a 200."""
        assert response.status_code == 200
        self.fields = {}
        for name, value in re.findall(r'<input [^>]*name="([^"]+)"[^>]* value="([^"]*)"', response.text):
            self.fields.setdefault(name, []).append(unescape(value))
        return unescape(response.text)


def book(round, participant):
    """Give one participant's standing bids in the round, as laminations by path name."""
    return {bid.path.name: list(map(tuple, bid.laminations)) for bid in standing_bids(round, participant)}
