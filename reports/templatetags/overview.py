from django import template

from auctions.queries.contingencies import advisories_in_force
from reports.queries.today import today

register = template.Library()
register.simple_tag(today)
register.simple_tag(advisories_in_force)
