from banking.admin import accounts, details, lines, runs, statements

__all__ = ["accounts", "details", "lines", "runs", "statements"]
