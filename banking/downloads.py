"""Sending the file that a payment run made for the bank."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from banking.models import PaymentRun
from banking.queries.runs import run_problems
from tra_portal.rules.refusals import Missing, Problem, Refusal


def run_file(run: PaymentRun) -> HttpResponse:
    """Give a run's file, byte for byte as it was made. Refuse one that must not go to the bank."""
    if run.file is None:
        raise Missing(Problem("not_found", f"No file has been made for {run}."))
    if run.status == PaymentRun.Status.CANCELLED:
        raise Refusal(Problem("wrong_status", f"{run} is cancelled, so its file must not be sent."))
    if run.is_open and (problems := list(run_problems(run))):
        raise Refusal(*problems[:10], Problem("run_changed", "Its file must not be sent. Cancel the run."))
    media_type = "text/csv; charset=utf-8" if run.file_format == PaymentRun.Format.CSV else "application/xml"
    headers = {"Content-Disposition": content_disposition_header(True, run.file_name)}
    return HttpResponse(bytes(run.file), media_type, headers=headers)
