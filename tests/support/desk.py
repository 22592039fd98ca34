import re
from html import unescape

from auctions.queries.bids import standing_bids
from tests.support import build


class Desk:
    """The desk's form as a browser without JavaScript would send it."""

    def __init__(self, participant, round):
        self.client = build.browser(participant)
        self.url = f"/rounds/{round.pk}/desk/"
        self._read(self.client.get(self.url))

    def type(self, path, *rows):
        self.fields[f"price-{path}"] = [price for price, _ in rows]
        self.fields[f"quantity-{path}"] = [quantity for _, quantity in rows]
        return self

    def send(self, **button):
        return self._read(self.client.post(self.url, self.fields | button, follow=True))

    def get(self, more=""):
        return self._read(self.client.get(self.url + more))

    def upload(self, **fields):
        """Gives the preview, whose form `press` then sends."""
        return self._read(self.client.post(f"{self.url}upload/", fields, follow=True))

    def press(self, button, **more):
        return self.upload(**self.fields, **{button: ""}, **more)

    def _read(self, response):
        assert response.status_code == 200
        self.fields = {}
        for name, value in re.findall(r'<input [^>]*name="([^"]+)"[^>]* value="([^"]*)"', response.text):
            self.fields.setdefault(name, []).append(unescape(value))
        return unescape(response.text)


def book(round, participant):
    return {bid.path.name: list(map(tuple, bid.laminations)) for bid in standing_bids(round, participant)}
