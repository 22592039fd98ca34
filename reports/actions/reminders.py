"""Telling participants of dates as they come. One that the worker reaches too late is not sent."""

from datetime import timedelta

from django.db import transaction
from django.urls import reverse

from auctions.models import Round
from deposits.fragments.notices import notify_all
from deposits.models.notices import Notice
from reports.fragments.handled import is_first_time
from tra_portal import clock
from tra_portal.rules.market_time import show_date, show_instant

DEPOSIT_WARNING = timedelta(days=5)


@transaction.atomic
def remind_of_deposits(*, round: Round) -> None:
    """Remind all participants of a round's deposit cut-off, once for each opening time, unless the day has passed."""
    round = Round.objects.select_related("auction").get(pk=round.pk)
    if is_first_time("deposits", round.pk, round.opens_at) and clock.today() <= round.deposit_due_date:
        subject = f"Deposits for {round.full_name} are due by {show_date(round.deposit_due_date)}"
        text = f"Only deposits that have arrived by then count. Bidding opens on {show_instant(round.opens_at)}."
        notify_all(Notice.Kind.DEPOSIT, subject=subject, text=text, url=reverse("deposits"), round=round.pk)


@transaction.atomic
def tell_of_opening(*, round: Round) -> None:
    """Notify all participants, once, that a round has opened, if it is still open."""
    round = Round.objects.with_status().get(pk=round.pk)
    if round.opened_at and is_first_time("opening", round.pk, round.opened_at) and round.status == "open":
        text = f"Bids are taken until {show_instant(round.closes_at)}."
        url = reverse("desk", args=[round.pk])
        notify_all(
            Notice.Kind.WINDOW, subject=f"Bidding is open: {round.full_name}", text=text, url=url, round=round.pk
        )
