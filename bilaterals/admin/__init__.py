from bilaterals.admin import contracts, register, settling

__all__ = ["contracts", "register", "settling"]
