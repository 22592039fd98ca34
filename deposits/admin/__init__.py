from deposits.admin import deposits, keys, participants

__all__ = ["deposits", "keys", "participants"]
