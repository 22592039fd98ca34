"""The page of what a participant's rights have cost and earned."""

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render

from deposits.models import Participant
from deposits.views.access import participant_page
from reports.documents import portfolio_document
from reports.queries.portfolio import portfolio_of
from reports.rules.charts import bar_chart, month_label
from tra_portal import clock
from tra_portal.documents.files import as_file
from tra_portal.rules.market_time import add_months
from tra_portal.views.paging import page_of


@participant_page
def portfolio(request: HttpRequest, participant: Participant) -> HttpResponseBase:
    """Show what a participant's rights have cost and earned, as a page with charts or as a file."""
    performance = portfolio_of(participant)
    today = clock.today()
    if download := as_file(request, lambda: portfolio_document(performance, today)):
        return download
    months = [month for month in performance.mw_by_month if month >= add_months(today, -12)]
    paid_months = [month for month in months if month <= today]
    context = {
        "portfolio": performance,
        "page": page_of(request, performance.rights),
        "held_chart": bar_chart(
            [month_label(month) for month in months],
            {"MW": [performance.mw_by_month[month] for month in months]},
            is_money=False,
        ),
        "paid_chart": bar_chart(
            [month_label(month) for month in paid_months],
            {"Payouts": [performance.payouts_by_month[month] for month in paid_months]},
        ),
        "path_chart": bar_chart(
            [earnings.path for earnings in performance.paths],
            {
                "Cost to date": [earnings.cost_to_date_cents for earnings in performance.paths],
                "Payouts settled": [earnings.payouts_cents for earnings in performance.paths],
            },
        ),
    }
    return render(request, "holdings/portfolio.html", context)
