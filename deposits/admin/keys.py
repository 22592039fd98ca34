from django.contrib import admin

from deposits.actions.keys import revoke_api_key
from deposits.models import ApiKey
from tra_portal.admin.base import ActionAdmin, Operation
from tra_portal.rules.roles import STAFF


@admin.register(ApiKey)
class ApiKeyAdmin(ActionAdmin):
    """The pages on which an operator sees everyone's API keys, and can revoke one."""

    list_display = ["name", "prefix", "user", "participant", "scope", "status", "expires_at", "last_used_at"]
    roles = STAFF
    list_select_related = ["user", "participant"]
    search_fields = ["prefix", "user__username", "participant__code"]
    argument = "key"
    operations = [
        Operation(
            "Revoke",
            revoke_api_key,
            slug="revoke",
            is_final=True,
            help="Whatever uses it is refused from now on. Bids that it entered stand.",
            applies=lambda key: key.status == "live",
        )
    ]

    def name_to_type(self, key: ApiKey) -> str:
        return key.prefix
