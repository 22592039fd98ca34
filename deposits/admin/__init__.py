from deposits.admin import keys, members, participants

__all__ = ["keys", "members", "participants"]
