"""Sets contracts up through the real actions."""

from auctions.models import Zone
from bilaterals.actions.importing import import_values
from bilaterals.actions.register import register_locations, set_leave
from bilaterals.actions.submitting import submit_contract_data
from bilaterals.models import Location
from bilaterals.rules.submissions import Entry, HourEntry
from tests.support import build
from tests.support.build import OPERATOR

COLUMNS = {"meter": "location,mwh", "uplift_rate": "component,rate"}


def open_to(generator, load, *others):
    """Give participants leave. Register GEN and LOAD, metered by the first two, and the intertie TIE to New York."""
    for participant in (generator, load, *others):
        set_leave(actor=OPERATOR, participant=participant)
    rows = [
        Location(name="GEN", kind="generator", metered_participant=generator),
        Location(name="LOAD", kind="non_dispatchable_load", metered_participant=load),
        Location(name="TIE", kind="intertie", zone=Zone.objects.get(code="NY")),
    ]
    register_locations(actor=OPERATOR, rows=rows)


def sell(seller, when, hours=None, *, buyer="BOB", location="GEN", market="real_time", until=None, **more):
    """Submit MWh by hour for a date, or for days such as "MON TUE", and give the receipt."""
    days = {"day": build.day(when)} if when[0].isdigit() else {"weekdays": when.split()}
    given = [HourEntry(hour, mwh) for hour, mwh in (hours or {}).items()]
    entry = Entry(buyer, location, market, **days, expiry_date=until and build.day(until), hours=given, **more)
    return submit_contract_data(actor=build.actor(seller), seller=seller, entries=[entry])[0]


def load_values(series, *rows):
    """Import rows of date, hour, interval, location or component, and value."""
    table = "\n".join([f"date,hour,interval,{COLUMNS.get(series, 'location,price')}", *rows])
    return import_values(actor=OPERATOR, series=series, name="values.csv", data=table.encode())[0]
