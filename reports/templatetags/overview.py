from typing import Any, NamedTuple

from django import template
from django.urls import reverse

from auctions.queries.contingencies import advisories_in_force
from deposits.queries.notices import unread_count
from deposits.views.access import membership_of
from reports.queries.today import today

register = template.Library()
register.simple_tag(today)
register.simple_tag(advisories_in_force)

# Each section's pages, by URL name. A section leads to its first.
_PUBLIC = {
    "Auctions": {"rounds": "Rounds", "calendar": "Calendar", "advisories": "Advisories"},
    "Market": {"paths": "Paths", "reports": "Reports", "clearing-account": "Clearing account"},
}
_PARTICIPANT = {
    "Dashboard": {"dashboard": ""},
    **_PUBLIC,
    "Portfolio": {"portfolio": "Profit and loss", "holdings": "Holdings", "receipts": "Receipts"},
    "Account": {
        "invoices": "Invoices",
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
    url: str
    text: str
    is_here: bool


@register.simple_tag(takes_context=True)
def navigation(context: template.Context) -> dict[str, Any]:
    if (request := context.get("request")) is None:  # An error page, which must not use the database.
        return {}
    membership, sections, pages = membership_of(request), [], []
    hidden = _ADMINISTRATORS_ONLY if membership and not membership.is_administrator else ()
    for name, named in (_PARTICIPANT if membership else _OPERATOR if request.user.is_staff else _VISITOR).items():
        links = [
            NavLink(url := reverse(each), text, request.path.startswith(url))
            for each, text in named.items()
            if each not in hidden
        ]
        sections.append(NavLink(links[0].url, name, is_here := any(link.is_here for link in links)))
        if is_here and len(links) > 1 and "/desk/" not in request.path:
            pages = links
    return {
        "sections": sections,
        "pages": pages,
        "unread": unread_count(membership) if membership else 0,
    }
