from django.contrib import admin

from auctions import price_files
from auctions.actions.past_prices import import_past_prices, remove_past_price
from auctions.admin.tables import importing
from auctions.models.results import PastPrice
from tra_portal.admin.base import ActionAdmin, Operation, money_column


@admin.register(PastPrice)
class PastPriceAdmin(ActionAdmin):
    list_display = ["auction", "round_number", "path", "sold_mw", "price"]
    list_select_related = ["path"]
    search_fields = ["path__name"]
    argument = "price"
    price = money_column("price_cents", "Price per MW")
    list_operations = [
        importing(
            import_past_prices,
            price_files.read_past_prices,
            price_files.COLUMNS,
            "Prices are per MW for the term. A round's results, as CSV, xlsx or XML, are read too.",
        )
    ]
    operations = [Operation("Remove", remove_past_price)]
