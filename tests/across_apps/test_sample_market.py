"""The sample market: what it starts with, and the words and links on its every page."""

import re

import pytest

from auctions.models import Round
from bilaterals.models import ContractStatement
from deposits.models import Participant
from reports.queries.history import path_histories
from sandbox.models import Clock
from sandbox.rules import NEWCOMERS
from sandbox.sample import build_market
from settlement.actions.approvals import propose_disbursement
from settlement.queries.market_data import late_days
from settlement.rules.clearing_account import Recipient
from tests.support import build, state
from tests.support.clients import browser
from tests.support.copies import remembered
from tests.support.crawl import crawl, words
from tests.support.state import invoices, position
from tra_portal import clock
from tra_portal.documents import pdf
from tra_portal.rules.market_time import add_months

# A file's columns are named in snake case on purpose.
COLUMN_NAMES = re.compile(r"Columns: [^.]*\.")


@pytest.fixture
@remembered
def sample(books, monkeypatch):
    """Build the sample of March 2026, whose window opens only a week after a long-term round's."""
    monkeypatch.setattr("sandbox.sample.month_start", lambda today: build.day("2026-03-01"))
    Clock.objects.all().delete()
    build_market(rivals=True, report=lambda done: None)


@pytest.fixture
def each_pdf_once(monkeypatch):
    """Lay a document out for the first reader that asks for it, and give later ones the same bytes."""
    laid_out = {}

    def to_pdf(document):
        name = document.file_name, document.title
        if name not in laid_out:
            laid_out[name] = lay_out(document)
        return laid_out[name]

    lay_out = pdf.to_pdf
    monkeypatch.setattr(pdf, "to_pdf", to_pdf)


def test_it_has_a_history_and_holdings_for_every_login(sample):
    today = clock.today()
    history = path_histories(today)["ON-NY"]
    assert len({past.price.start_date for past in history.auctions if past.price.kind == "ST"}) >= 18
    assert history.paid_hours == 24 * (today - add_months(today, -18)).days
    for participant in Participant.objects.filter(code__in=[company.code for company in NEWCOMERS]):
        assert participant.holdings.filter(month__gt=today).exists(), participant
        assert {status for *_, status in invoices(participant)} == {"paid"}, participant
        assert position(participant).limit_cents >= 1_000_000_00, participant
    offered = state.offered(Round.objects.with_status().get(status="open"))
    assert min(offered[path] for path in ("MICH-ON", "ON-MICH", "NY-ON", "ON-NY")) >= 200
    assert not late_days().exists()
    assert ContractStatement.objects.exists()


def test_no_page_shows_an_internal_word_or_a_link_that_its_reader_may_not_follow(sample, each_pdf_once):
    first = build.named_operator("first")
    recipients = [Recipient("A load", False, 100, 1_234_567)]
    propose_disbursement(actor=first, amount_cents=100, reason="The board's", recipients=recipients)
    readers = {role: build.operator(role[:5], roles=[role]) for role in ("auction_operator", "finance", "auditor")}
    readers["viewer"] = build.member(Participant.objects.get(code="ALDER"), "viewer")
    faults = set()
    for role, user in readers.items():
        for url, page in crawl(browser(user), "/dashboard/" if role == "viewer" else "/admin/", most_alike=2).items():
            text = COLUMN_NAMES.sub("", words(page))
            found = re.findall(r"\bNone\b|\bkWh\b|\bnull\b|(?<![\w/?&=.-])[a-z]+(?:_[a-z]+)+\b", text)
            faults |= {(re.sub(r"\d+", "0", url.partition("?")[0]), word) for word in found}
    assert not faults, "\n".join(map(str, sorted(faults)))
