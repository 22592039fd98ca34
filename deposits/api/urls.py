from rest_framework.routers import SimpleRouter

from deposits.api.deposits import Deposits
from deposits.api.keys import Keys
from deposits.api.notices import Notices
from deposits.api.participants import Participants

router = SimpleRouter()
router.register("deposits", Deposits, "api-deposits")
router.register("keys", Keys, "api-keys")
router.register("notices", Notices, "api-notices")
router.register("participants", Participants, "api-participants")

urlpatterns = router.urls
