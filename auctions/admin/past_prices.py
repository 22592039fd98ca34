"""The operator's pages for clearing prices from before this portal."""

from django.contrib import admin

from auctions.actions.past_prices import import_past_prices, remove_past_price
from auctions.admin.tables import importing
from auctions.formats import past_prices as past_price_formats
from auctions.models.results import PastPrice
from tra_portal.admin.base import ActionAdmin, Operation, money_column
from tra_portal.rules.roles import AUCTIONS


@admin.register(PastPrice)
class PastPriceAdmin(ActionAdmin):
    """The pages on which past prices are imported and removed."""

    roles = AUCTIONS
    list_display = ["auction", "round_number", "path", "sold_mw", "price"]
    list_select_related = ["path"]
    search_fields = ["path__name"]
    argument = "price"
    price = money_column("price_cents", "Price per MW")
    list_operations = [
        importing(
            import_past_prices,
            past_price_formats.read_past_prices,
            past_price_formats.COLUMNS,
            "Prices are per MW for the term. A round's results, as CSV, xlsx or XML, are read too.",
        )
    ]
    operations = [
        Operation(
            "Remove",
            remove_past_price,
            slug="remove",
            help="It leaves the path's history and later reports. You can import it again.",
        )
    ]
