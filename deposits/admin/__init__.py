from deposits.admin import deposits, keys, members, participants

__all__ = ["deposits", "keys", "members", "participants"]
