"""The example bidder, against the real demo."""

import json

from examples import bidder
from tests.support.portal import eventually, running


def test_the_example_bidder_survives_a_lost_answer_and_reads_its_awards(sample_copy, monkeypatch, capsys):
    lost = []
    urlopen = bidder.urlopen

    def losing_the_first_receipts(request, **options):
        response = urlopen(request, **options)
        if request.full_url.endswith("/bids/") and not lost:
            with response:
                lost.extend(receipt["id"] for receipt in json.load(response)["results"])
            raise ConnectionResetError
        return response

    monkeypatch.setattr(bidder, "urlopen", losing_the_first_receipts)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with running("demo", sample_copy()) as demo:
        login = demo.logins["participants"][3]
        portal = bidder.Portal(demo.url, login["api_key"])
        round_id = bidder.bid(portal)
        closes_at = demo.get(f"rounds/{round_id}/")["closes_at"]
        demo.call("POST", "sandbox/clock/", {"now": closes_at}, who=demo.logins["operator"])
        bidder.wait_for_awards(portal, round_id)
        assert sorted(receipt["id"] for receipt in demo.get("receipts/", login)["results"]) == sorted(lost)
        assert eventually(lambda: list(demo.folder.glob("mail/*")))
    output = capsys.readouterr().out
    assert output.count(": receipt") == output.count(": won") == len(lost) > 5
