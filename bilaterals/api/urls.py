from django.urls import path
from rest_framework.routers import SimpleRouter

from bilaterals.api import contracts, register, settling

router = SimpleRouter()
router.register("contracts/locations", register.Locations, "api-locations")
router.register("contracts/leave", register.Permits, "api-contract-leave")
router.register("contracts/suspension-notices", register.SuspensionNotices, "api-suspension-notices")
router.register("contracts/values", settling.ValueFiles, "api-contract-values")
router.register("contracts/statements", settling.ContractStatements, "api-contract-statements")
router.register("contracts", contracts.Contracts, "api-contracts")

urlpatterns = [path("contracts/amounts/", settling.DayAmounts.as_view({"get": "retrieve"})), *router.urls]
