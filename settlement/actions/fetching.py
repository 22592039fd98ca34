"""Fetching each day's reports from a site that is laid out like IESO's, and importing them."""

from datetime import timedelta
from hashlib import sha256

from django.conf import settings
from django.db import transaction
from django.db.models import Min

from settlement.actions.market_data import import_market_data
from settlement.models import Fetch, FetchPause, TradingDay
from settlement.queries.ledger import total
from settlement.queries.revisions import FETCHER
from settlement.report_site import ReportFault, SiteFault, download
from settlement.rules import fetching
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.market_time import start_of
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import FINANCE
from tra_portal.tables.xml_files import is_xml

FETCH_ALERT = "fetching"
FAILURES_BEFORE_ALERT = 5  # A quarter of an hour, with the pauses between them.


@transaction.atomic
def plan_fetches(*, day: TradingDay) -> None:
    """Schedule the first look for each of a trading day's reports."""
    fetches = [
        Fetch(report=report, date=day.date, due_at=start_of(day.date) + offset)
        for report, offset in fetching.FIRST_LOOK.items()
    ]
    Fetch.objects.bulk_create(fetches, ignore_conflicts=True)


def fetch_report(*, fetch: Fetch) -> None:
    """Ask for one report, import it if it is new or revised, and set when to look again.

    No transaction is open and no lock is held while the site is being waited for.
    """
    path = fetching.report_path(fetch.report, fetch.date)
    try:
        answer = download(f"{settings.REPORTS_URL}/{path}", etag=fetch.etag)
        if answer.data is not None and (digest := sha256(answer.data).hexdigest()) != fetch.digest:
            _import(fetch, path.rpartition("/")[2], answer.data)
            fetch.digest = digest
            fetch.fetched_at = clock.now()
    except (ReportFault, Refusal, SiteFault) as fault:
        _back_off(fetch, fault)
    else:
        fetch.etag = answer.etag
        _record_success(fetch)


@transaction.atomic
def fetch_again(*, actor: Actor, fetch: Fetch) -> Fetch:
    """Have a report asked for now, ahead of the others, whatever pause it is in."""
    actor.must_be(FINANCE)
    if not settings.REPORTS_URL:
        raise Refusal(Problem("not_set_up", "No report is fetched, since TRA_REPORTS_URL is not set."))
    first_at = Fetch.objects.aggregate(first=Min("due_at"))["first"] or clock.now()
    Fetch.objects.filter(pk=fetch.pk).update(due_at=min(clock.now(), first_at - timedelta(seconds=1)))
    FetchPause.objects.update(ends_at=clock.now())
    audit(actor, "fetch_again", f"Asked again for {fetch}")
    return Fetch.objects.get(pk=fetch.pk)


@transaction.atomic
def _import(fetch: Fetch, name: str, data: bytes) -> None:
    """Import a file, unless it is not the report that was asked for, or not of that day."""
    if not is_xml(data):
        raise ReportFault("The site sent something that is not XML.")
    [outcome] = import_market_data(actor=FETCHER, files=[(name, data)])
    record = outcome.record
    if record.format != f"{fetch.report} XML" or record.first_date != fetch.date:
        raise ReportFault(f"The site sent {record.format} for {record.first_date} in its place.")


@transaction.atomic
def _record_success(fetch: Fetch) -> None:
    fetch.failures = 0
    fetch.fault = ""
    fetch.due_at = fetching.next_look_at(fetch.date, clock.now())
    fetch.save()
    _end_pause()


@transaction.atomic
def _back_off(fetch: Fetch, fault: Exception) -> None:
    """Record a failure, and put the report behind the others. If the fault is the site's, they all pause."""
    fetch.failures += 1
    fetch.fault = str(fault)[:1000]
    fetch.due_at = fetching.retry_at(fetch.date, clock.now(), failures=fetch.failures)
    fetch.save()
    if not isinstance(fault, SiteFault):
        _end_pause()
        return
    failures = 1 + total(FetchPause.objects.all(), "failures")
    wait = max(fetching.pause(failures), timedelta(seconds=fault.wait_seconds))
    FetchPause(pk=1, failures=failures, ends_at=clock.now() + wait).save()
    if failures >= FAILURES_BEFORE_ALERT:
        detail = f"{fault} The portal keeps trying, and you can import the files by hand."
        raise_alert(key=FETCH_ALERT, subject="Reports cannot be fetched", detail=detail, url=admin_url(fetch))


def _end_pause() -> None:
    """Record that the site is answering."""
    FetchPause.objects.all().delete()
    close_alerts(FETCH_ALERT)
