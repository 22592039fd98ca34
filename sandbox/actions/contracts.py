"""The sample market's bilateral contracts, and made-up meter readings, prices and rates for them to settle on."""

from datetime import date
from itertools import product
from random import Random

from django.db import transaction

from auctions.models import Zone
from bilaterals.actions.importing import import_values
from bilaterals.actions.register import register_locations, set_leave
from bilaterals.actions.submitting import submit_contract_data
from bilaterals.models import DayValues, Location
from bilaterals.rules.submissions import Entry, HourEntry
from bilaterals.rules.terms import UPLIFTS, WEEKDAYS, LocationKind, Market, Series
from deposits.models import Participant
from sandbox.actions.calendar import SIMULATOR
from sandbox.queries import actor_for
from sandbox.rules import NEWCOMERS, RIVALS
from settlement.actions.market_data import import_market_data
from settlement.queries.market_data import market_day
from settlement.rules.payouts import HOURS
from settlement.rules.series import Series as MarketSeries
from tra_portal.rules.market_time import DAY

# Each location's kind, and its metered participant.
LOCATIONS = {
    "DEMO-GEN": (LocationKind.GENERATOR, NEWCOMERS[0].code),
    "DEMO-LOAD": (LocationKind.NON_DISPATCHABLE_LOAD, NEWCOMERS[1].code),
    "GRANITE-GEN": (LocationKind.GENERATOR, RIVALS[0].code),
}
INTERTIE, ZONE = "DEMO-TIE", "NY"
_GENERATORS = [name for name, (kind, _) in LOCATIONS.items() if kind == LocationKind.GENERATOR]
# For each series: its columns, what it is made up for, and the range of its values in hundredths.
_SIMULATED = {
    Series.METER: ("location,mwh", list(LOCATIONS), (20_00, 80_00)),
    Series.DAY_AHEAD_PRICE: ("location,price", _GENERATORS, (15_00, 70_00)),
    Series.REAL_TIME_PRICE: ("location,price", [*_GENERATORS, INTERTIE], (5_00, 90_00)),
    Series.UPLIFT_RATE: ("component,rate", list(UPLIFTS), (0, 60)),
}


@transaction.atomic
def open_contracts(*, first_date: date) -> None:
    """Give every sample company leave, register the locations, and submit the rivals' contracts from `first_date`."""
    companies = Participant.objects.in_bulk([company.code for company in (*NEWCOMERS, *RIVALS)], field_name="code")
    for participant in companies.values():
        set_leave(actor=SIMULATOR, participant=participant)
    rows = [
        Location(name=name, kind=kind, metered_participant=companies[code]) for name, (kind, code) in LOCATIONS.items()
    ]
    rows.append(Location(name=INTERTIE, kind=LocationKind.INTERTIE, zone=Zone.objects.get(code=ZONE)))
    register_locations(actor=SIMULATOR, rows=rows)
    seller, buyer, importer, _ = (company.code for company in RIVALS)
    expiry_date = first_date + 20 * DAY
    peak = [HourEntry(hour, "25.5", ["OperatingReserveCredit"]) for hour in range(8, 24)]
    entries = [
        Entry(buyer, "GRANITE-GEN", Market.REAL_TIME, first_date, is_whole_meter=True),
        Entry(importer, INTERTIE, Market.DAY_AHEAD, first_date, hours=peak),
        Entry(importer, "GRANITE-GEN", Market.DAY_AHEAD, weekdays=WEEKDAYS[:1], expiry_date=expiry_date, hours=peak),
    ]
    submit_contract_data(actor=actor_for(companies[seller]), seller=companies[seller], entries=entries)


@transaction.atomic
def simulate_contract_values(*, day: date) -> None:
    """Import made-up values for the sample's locations on a day. What an operator has imported is left alone."""
    random = Random(str(day))
    imported = set(DayValues.objects.filter(date=day).values_list("series", "location__name", "component"))
    for series, (columns, subjects, limits) in _SIMULATED.items():
        lacking = [name for name in subjects if not {(series, name, ""), (series, None, name)} & imported]
        rows = [f"{day},{hour},{name},{random.randint(*limits) / 100:.2f}" for name, hour in product(lacking, HOURS)]
        if rows:
            table = "\n".join([f"date,hour,{columns}", *rows])
            import_values(actor=SIMULATOR, series=series, name=f"simulated-{series}-{day}.csv", data=table.encode())
    _simulate_market_prices(day, random)


def _simulate_market_prices(day: date, random: Random) -> None:
    """Import Ontario's and the intertie's day-ahead prices for a day, unless the market data has them."""
    known = market_day(day).values
    prices = {hour: f"{random.randint(15_00, 70_00) / 100:.2f}" for hour in HOURS}
    files = []
    if (None, MarketSeries.ONTARIO) not in known:
        hours = "".join(
            f"<HourlyPriceComponents><PricingHour>{hour}</PricingHour><ZonalPrice>{price}</ZonalPrice></HourlyPriceComponents>"
            for hour, price in prices.items()
        )
        header = f"<DocHeader><CreatedAt>{day - DAY}T12:00:00</CreatedAt></DocHeader>"
        body = f"<DocBody><DeliveryDate>{day}</DeliveryDate>{hours}</DocBody>"
        files.append(
            ("simulated-ontario.xml", f'<Document docID="DAHourlyOntarioZonalPrice">{header}{body}</Document>')
        )
    if (Zone.objects.get(code=ZONE).pk, MarketSeries.LMP) not in known:
        rows = (f"{day},{hour},{ZONE},{price}" for hour, price in prices.items())
        files.append(("simulated-intertie.csv", "\n".join(["date,hour,zone,lmp", *rows])))
    if files:
        import_market_data(actor=SIMULATOR, files=[(name, text.encode()) for name, text in files])
