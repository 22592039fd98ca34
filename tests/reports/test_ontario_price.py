"""Ontario's own hourly price, from its import to a pre-auction report's hourly data (4.12.1.1)."""

import csv
import io

from reports.models import Report
from settlement.actions.market_data import import_market_data
from tests.support import build
from tests.support.build import OPERATOR
from tests.support.clients import Api

ZONAL_REPORT = (
    '<Document docID="DAHourlyOntarioZonalPrice" xmlns="http://www.ieso.ca/schema"><DocBody>'
    "<DeliveryDate>{}</DeliveryDate><HourlyPriceComponents><PricingHour>2</PricingHour><ZonalPrice>14.32</ZonalPrice>"
    "</HourlyPriceComponents></DocBody></Document>"
)


def hourly_csv():
    """Publish a pre-auction report, and give its hourly data."""
    build.short_term()
    build.sweep()
    report = Report.objects.get(kind="pre_auction")
    return Api().get(f"reports/{report.pk}/hourly/?format=csv").getvalue()


def ontario_prices(data):
    rows = csv.DictReader(io.StringIO(data.decode()))
    return {(row["date"], row["hour"], row["zone"]): row["ontario_price"] for row in rows if row["ontario_price"]}


def test_it_is_on_each_zones_row_or_on_one_of_its_own_and_the_file_reads_back(market):
    build.import_hours("2026-05-01", "2026-05-01", ["NY", "MICH"], 1)
    files = [(f"{date}.xml", ZONAL_REPORT.format(date).encode()) for date in ("2026-05-01", "2026-05-02")]
    import_market_data(actor=OPERATOR, files=files)
    data = hourly_csv()
    places = [("2026-05-01", "2", "MICH"), ("2026-05-01", "2", "NY"), ("2026-05-02", "2", "ON")]
    assert ontario_prices(data) == dict.fromkeys(places, "14.32")
    [again] = import_market_data(actor=OPERATOR, files=[("hourly.csv", data)])
    assert again.record.new_count + again.record.revised_count == 0


def test_the_iesos_own_report_is_read(market, shared):
    build.travel("2026-05-29 09:00")
    file = shared / "data/da_hourly_ontario_zonal_price_report_20260528.xml"
    import_market_data(actor=OPERATOR, files=[(file.name, file.read_bytes())])
    prices = ontario_prices(hourly_csv())
    assert len(prices) == 24
    assert prices["2026-05-28", "1", "ON"] == "17.76"
