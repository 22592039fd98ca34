"""The template tag for the set-up checklist on the admin's front page."""

from dataclasses import replace

from django import template

from takeover.queries.checklist import SetupCheck, setup_checks
from tra_portal.models import User

register = template.Library()


@register.simple_tag
def setup_checklist(user: User) -> list[SetupCheck]:
    """Give the set-up checklist, without the links that this user may not follow."""
    return [replace(check, url="") if check.roles.isdisjoint(user.roles) else check for check in setup_checks()]
