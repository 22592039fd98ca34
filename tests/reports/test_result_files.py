"""The portal's XML follows IESO's conventions, and its results come back as past prices."""

from xml.etree import ElementTree

import pytest

from auctions.actions.windows import extend_round
from auctions.formats.past_prices import read_past_prices
from auctions.models.results import PastPrice
from reports.models import Report
from reports.rules.ieso_xml import to_xml
from tests.support import build
from tests.support.build import OPERATOR, est
from tests.support.clients import Api
from tests.support.tables import post_file
from tra_portal.rules.refusals import Refusal

WITH_NO_ROUND = b"""Path,From,To,Offered MW,Sold MW,Price per MW,Valid from,Valid to
ON-NY,ON,NY,100,10,12.34,2026-10-01,2027-09-30"""


def element(xml, name):
    return ElementTree.fromstring(xml).findtext(f".//{{*}}{name}")


def facts_of(price):
    return price.auction, price.round_number, price.path.name, price.sold_mw, price.price_cents


@pytest.mark.parametrize("kind", ["csv", "xlsx", "xml"])
def test_a_rounds_results_are_read_as_past_prices(alice, operator, kind):
    _, second = build.long_term()
    build.win(alice, second, "MICH-ON", "1234.50", 10)
    report = Report.objects.get(kind="post_auction", subject=str(second))
    for route in (f"rounds/{second.pk}/results/", f"reports/{report.pk}/"):
        content = Api().get(f"{route}?format={kind}").getvalue()
        assert post_file(Api(operator), "past-prices/import/", content).json()["rows"] == 1
        assert facts_of(PastPrice.objects.get()) == ("LT_20261001", 2, "MICH-ON", 10, 123450)


def test_results_that_name_no_auction_are_known_by_their_term(market):
    [price] = read_past_prices("results.csv", WITH_NO_ROUND.replace(b"2027-09-30", b"2026-10-31"))
    assert facts_of(price) == ("ST_20261001", 1, "ON-NY", 10, 1234)


def test_long_term_results_must_say_their_round(market):
    [price] = read_past_prices("PUB_TRAPostauctionMCPLTr2_LT_20261001_round_2_v1.csv", WITH_NO_ROUND)
    assert facts_of(price) == ("LT_20261001", 2, "ON-NY", 10, 1234)
    with pytest.raises(Refusal, match="does not say which round"):
        read_past_prices("results.csv", WITH_NO_ROUND)


def test_another_report_holds_no_past_prices(market):
    with pytest.raises(Refusal, match="Past prices are in a post-auction report"):
        read_past_prices("report.xml", b'<Document docID="TRAMonthlyFinancial"/>')


def test_the_close_is_a_date_and_time(open_round):
    build.travel(open_round.closes_at)
    xml = Api().get(f"rounds/{open_round.pk}/results/?format=xml").getvalue()
    assert element(xml, "AuctionRoundCloseDate") == "2026-07-08T17:00:00"


def test_an_extended_round_gives_the_time_at_which_it_closed(open_round):
    extend_round(actor=OPERATOR, round=open_round, closes_at=est("2026-07-08 18:30"), reason="A fault")
    build.travel("2026-07-08 18:30")
    xml = Api().get(f"rounds/{open_round.pk}/results/?format=xml").getvalue()
    assert element(xml, "AuctionRoundCloseDate") == "2026-07-08T18:30:00"


@pytest.mark.parametrize(
    ("band", "number", "notes"),
    [
        ("-100.00 to 100.00", "100.00", "Reset."),
        ("-100.00 to 300.00", "200.00", "Dead-band: -100.00 to 300.00. Reset."),
        ("", "", "Reset."),
    ],
)
def test_the_dead_band_is_one_number(band, number, notes):
    content = {"facts": {"month": "2026-08"}, "tables": {"paths": [{"dead_band": band, "notes": "Reset."}]}}
    xml = to_xml("monthly_financial", content, title="Report", version=1, published_at=est("2026-09-16"))
    assert element(xml, "Deadband") == number
    assert element(xml, "Notes") == notes
