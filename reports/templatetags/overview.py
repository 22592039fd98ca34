"""Template tags for what surrounds a page: the navigation, the advisories in force and the operator's day."""

from typing import Any, NamedTuple

from django import template
from django.template.defaultfilters import stringfilter
from django.urls import reverse

from auctions.queries.contingencies import advisories_in_force
from auctions.rules.timeline import with_titles
from bilaterals.queries.contracts import has_ever_had_leave
from deposits.queries.notices import unread_count
from deposits.views.access import membership_of
from reports.queries.today import today

register = template.Library()
register.simple_tag(today)
register.simple_tag(advisories_in_force)
register.filter(stringfilter(with_titles))

# Each section's pages, by URL name. A section leads to its first.
_PUBLIC = {
    "Auctions": {"rounds": "Rounds", "calendar": "Calendar", "advisories": "Advisories"},
    "Market": {
        "paths": "Paths",
        "reports": "Reports",
        "clearing-account": "Clearing account",
        "guarantee": "Offer guarantee",
    },
}
_PARTICIPANT = {
    "Dashboard": {"dashboard": ""},
    **_PUBLIC,
    "Portfolio": {"portfolio": "Profit and loss", "holdings": "Holdings", "receipts": "Receipts"},
    "Contracts": {
        "contracts": "By day",
        "contract-receipts": "Submissions",
        "contract-statements": "Statements",
    },
    "Account": {
        "invoices": "Invoices",
        "payments": "Payments to you",
        "statements": "Statements",
        "deposits": "Deposits",
        "team": "Team",
        "keys": "API keys",
        "audit-log": "Audit log",
        "mfa_index": "Sign-in",
    },
    "Inbox": {"notices": ""},
}
_OPERATOR = {**_PUBLIC, "Account": {"keys": "API keys", "mfa_index": "Sign-in"}, "Operations": {"admin:index": ""}}
_ADMINISTRATORS_ONLY = ("keys", "audit-log")
_VISITOR = {**_PUBLIC, "API": {"api-docs": ""}}


class NavLink(NamedTuple):
    """One link of the navigation, and whether the page being shown is under it."""

    url: str
    text: str
    is_here: bool


@register.simple_tag(takes_context=True)
def navigation(context: template.Context) -> dict[str, Any]:
    """Give the sections that this user may see, the pages of the current one, and the count of unread notices."""
    if (request := context.get("request")) is None:  # An error page, which must not use the database.
        return {}
    membership = membership_of(request)
    sections = []
    pages = []
    hidden: tuple[str, ...] = _ADMINISTRATORS_ONLY if membership and not membership.is_administrator else ()
    if membership:
        uses_contracts = has_ever_had_leave(membership.participant)
        menu = {name: texts for name, texts in _PARTICIPANT.items() if uses_contracts or name != "Contracts"}
    elif request.user.is_staff:
        menu = _OPERATOR
    else:
        menu = _VISITOR
        hidden = ("guarantee",)
    for name, texts in menu.items():
        urls = {url_name: reverse(url_name) for url_name in texts if url_name not in hidden}
        nearest = max((url for url in urls.values() if request.path.startswith(url)), key=len, default=None)
        links = [NavLink(url, texts[url_name], url == nearest) for url_name, url in urls.items()]
        is_here = any(link.is_here for link in links)
        sections.append(NavLink(links[0].url, name, is_here))
        if is_here and len(links) > 1 and "/desk/" not in request.path:
            pages = links
    return {
        "sections": sections,
        "pages": pages,
        "unread": unread_count(membership) if membership else 0,
    }
