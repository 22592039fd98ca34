"""Publishing reports when they fall due. One whose content has not changed gets no new version."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q

from auctions.fragments.locking import lock_round
from auctions.models import Auction, Award, Round
from deposits.fragments.notices import notify_each
from deposits.models import Participant
from deposits.models.notices import Notice
from deposits.queries.notices import authorised_ids
from reports.fragments.handled import is_first_time
from reports.models import Report
from reports.queries import contents
from reports.queries.financials import monthly_financials
from reports.queries.published import latest_only
from reports.rules.layouts import Content
from settlement.fragments.ledger import lock_books
from settlement.models import Month
from settlement.queries.outlook import NOT_BOOKED, outlook_of
from tra_portal import clock
from tra_portal.actors import SCHEDULER
from tra_portal.database.inserts import insert
from tra_portal.fragments.audit import audit
from tra_portal.rules.market_time import add_months

Kind = Report.Kind
BIDDERS_AT_A_TIME = 40  # All of a large round's notifications would take half a gigabyte.
REVISED_MONTHS = 24  # After its final recalculated statement, nothing about a month changes.


@transaction.atomic
def publish_pre_auction(*, auction: Auction) -> None:
    """Publish an auction's pre-auction report, once for each revision of the auction that changes it."""
    auction = Auction.objects.get(pk=auction.pk)
    if auction.revised_at and is_first_time("pre_auction", auction.pk, auction.revised_at):
        _publish_if_changed(Kind.PRE_AUCTION, auction.name, {None: contents.pre_auction(auction)})


@transaction.atomic
def publish_results(*, round: Round) -> None:
    """Publish a round's post-auction report, bidder notifications and bid histories, and notify participants.

    It also runs when the results are voided, so that the latest post-auction report and notifications say so.
    """
    round = lock_round(round.pk, shared=True)
    if not (round.result_changed_at and is_first_time("results", round.pk, round.result_changed_at)):
        return
    _publish_if_changed(Kind.POST_AUCTION, round.key, {None: contents.post_auction(round)})
    bidders = contents.bidders_in(round)
    for start in range(0, len(bidders), BIDDERS_AT_A_TIME):
        notifications = contents.bidder_notifications(round, bidders[start : start + BIDDERS_AT_A_TIME])
        _publish_if_changed(Kind.BIDDER_NOTIFICATION, round.key, notifications)
    if round.is_published:
        _publish_if_changed(Kind.BID_HISTORY, "Last 18 months", contents.bid_histories(round))
        texts = dict.fromkeys(authorised_ids(), "You had no bid in this round.")
        texts |= dict.fromkeys((bidder.pk for bidder in bidders), "You won nothing. The round's page says why.")
        winners = Participant.objects.filter(
            pk__in=Award.objects.filter(result__round=round, mw__gt=0).values("participant")
        )
        texts |= {winner.pk: _news_for(winner, round) for winner in winners}
        subject = f"Results: {round.full_name}"
        notify_each(texts, Notice.Kind.RESULT, subject=subject, url=round.get_absolute_url(), round=round.pk)


def _news_for(winner: Participant, round: Round) -> str:
    """Tell a winner what it has to pay. Notices are mailed, so it holds no price or MW."""
    outlook = outlook_of(winner, round)
    lead = "For this auction's rounds so far," if outlook.status == NOT_BOOKED else "For this auction,"
    return f"You won rights. {lead} {outlook.in_words} The round's page says what each bid won."


@transaction.atomic
def publish_financials(*, month: Month) -> None:
    """Publish the financial report of a month that has closed, and again that of any earlier one since revised."""
    lock_books()
    month = Month.objects.get(pk=month.pk)
    if not (month.closed_at and is_first_time("financials", month.pk, month.closed_at)):
        return
    months = list(
        Month.objects.filter(start_date__range=(add_months(month.start_date, -REVISED_MONTHS), month.start_date))
        .order_by("start_date")
        .values_list("start_date", flat=True)
    )
    subjects = [f"{start_date:%Y-%m}" for start_date in months]
    published = latest_only(Report.objects.filter(kind=Kind.MONTHLY_FINANCIAL, subject__in=subjects))
    earlier = {date.fromisoformat(f"{report.subject}-01"): report.content for report in published}
    for start_date, content in monthly_financials(months, earlier).items():
        if content != earlier.get(start_date):
            _publish_if_changed(Kind.MONTHLY_FINANCIAL, f"{start_date:%Y-%m}", {None: content})


def _publish_if_changed(kind: Kind, subject: str, by_participant: Mapping[Any, Content]) -> None:
    """Save a new version of each report whose content differs from its latest, and audit a public one.

    `by_participant` is by participant id, or has the one key None for a public report.
    """
    audience = Q(participant=None) if None in by_participant else Q(participant__in=by_participant)
    now = clock.now()
    published = latest_only(Report.objects.filter(audience, kind=kind, subject=subject))
    latest = {report.participant_id: report for report in published}
    new_versions = insert(
        (
            Report(
                kind=kind,
                subject=subject,
                participant_id=pk,
                version=latest[pk].version + 1 if pk in latest else 1,
                published_at=now,
                content=content,
            )
            for pk, content in by_participant.items()
            if pk not in latest or latest[pk].content != content
        )
    )
    if new_versions and None in by_participant:
        title = str(new_versions[0])
        audit(
            SCHEDULER,
            "publish_report",
            f"Published version {new_versions[0].version} of the {title[0].lower()}{title[1:]}",
        )
