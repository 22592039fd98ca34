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
    found, today = portfolio_of(participant), clock.today()
    if download := as_file(request, lambda: portfolio_document(found, today)):
        return download
    months = [each for each in found.mw_by_month if each >= add_months(today, -12)]
    paid_months = [each for each in months if each <= today]
    context = {
        "portfolio": found,
        "page": page_of(request, found.rights),
        "held_chart": bar_chart(
            [month_label(each) for each in months], {"MW": [found.mw_by_month[each] for each in months]}, is_money=False
        ),
        "paid_chart": bar_chart(
            [month_label(each) for each in paid_months],
            {"Payouts": [found.payouts_by_month[each] for each in paid_months]},
        ),
        "path_chart": bar_chart(
            [each.path for each in found.paths],
            {
                "Cost to date": [each.cost_to_date_cents for each in found.paths],
                "Payouts so far": [each.payouts_cents for each in found.paths],
            },
        ),
    }
    return render(request, "holdings/portfolio.html", context)
