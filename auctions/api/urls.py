from django.urls import path
from rest_framework.routers import SimpleRouter

from auctions.api import contingencies, limits
from auctions.api.account import Account
from auctions.api.bids import BID_METHODS, PORTFOLIO_METHODS, Bids, Receipts
from auctions.api.calendar import Auctions, Calendar, Timeline
from auctions.api.drafts import Drafts
from auctions.api.past_prices import PastPrices
from auctions.api.paths import Paths, Zones
from auctions.api.proof import Bundles, Seals
from auctions.api.rounds import Rounds

router = SimpleRouter()
router.register("rounds", Rounds, "api-rounds")
router.register("receipts", Receipts, "api-receipts")
router.register("auctions", Auctions, "api-auctions")
router.register("paths", Paths, "api-paths")
router.register("rounds", contingencies.RoundChanges, "api-round-changes")
router.register("advisories", contingencies.Advisories, "api-advisories")
router.register("outages", contingencies.Outages, "api-outages")
router.register("limits/capabilities", limits.Capabilities, "api-capabilities")
router.register("limits/upper", limits.UpperLimits, "api-upper-limits")
router.register("limits/restrictions", limits.Restrictions, "api-restrictions")
router.register("limits/shared", limits.SharedLimits, "api-shared-limits")
router.register("limits/assumptions", limits.OperatingAssumptions, "api-assumptions")
router.register("past-prices", PastPrices, "api-past-prices")
router.register("zones", Zones, "api-zones")

urlpatterns = [
    path("rounds/<int:id>/bids/", Bids.as_view(PORTFOLIO_METHODS)),
    path("rounds/<int:id>/bids/<str:path>/", Bids.as_view(BID_METHODS)),
    path("rounds/<int:id>/withdraw-all/", Bids.as_view({"post": "withdraw_all"})),
    path("account/", Account.as_view({"get": "retrieve"})),
    path("account/own-limit/", Account.as_view({"put": "update"})),
    path("rounds/<int:id>/drafts/", Drafts.as_view({"get": "list", "post": "create"})),
    path("rounds/<int:id>/copy-as-drafts/", Drafts.as_view({"post": "copy"})),
    path("rounds/<int:id>/drafts/<str:path>/", Drafts.as_view({"delete": "destroy"})),
    path("rounds/<int:id>/seal/", Seals.as_view({"get": "retrieve"})),
    path("rounds/<int:id>/bundle/", Bundles.as_view({"get": "retrieve"})),
    path("calendar/", Calendar.as_view({"get": "list"})),
    path("timeline/", Timeline.as_view({"get": "retrieve"})),
    *router.urls,
]
