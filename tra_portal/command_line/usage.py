"""What `tra-portal --help` and `--version` say. Neither needs Django, a database or any setting."""

from importlib.metadata import version

_COMMANDS = {
    "Run a market": {
        "serve": "Run the web server, worker and scheduler",
        "demo": "The same, on a simulated market whose clock can be moved",
        "create_operator": "Add an operator",
        "take_over": "Load a market that is already running",
        "import_market_data": "Load price and schedule files",
        "import_bank_statement": "Load and match the market's bank statements",
    },
    "Look after it": {
        "check_books": "Work the books out again from their records",
        "backup": "Write the whole market to a file",
        "restore": "Fill an empty database from a backup",
        "prepare": "Migrate, and check that it is safe to start",
        "changepassword": "Set a user's password",
        "reset_two_factor": "Take two-factor sign-in off a user who has lost it",
        "rotate_signing_key": "Sign with a new key from now on",
        "shell": "Open Python on the market, with no audit and no guard",
    },
    "With no database": {
        "clear": "Clear a book of bids from two tables",
        "value": "Work out what a right would have paid, from price files",
        "read_bank_statement": "Show a bank statement, and check that it adds up",
        "guarantee": "Settle imports under the intertie offer guarantee of 2006",
        "verify": "Check receipts, seals and audit bundles",
    },
}


def version_text() -> str:
    """Give the program's name and version."""
    return f"tra-portal {version('tra-portal')}\n"


def help_text() -> str:
    """List the portal's own commands."""
    lines = ["usage: tra-portal COMMAND [OPTIONS]", "", "Runs an auction market for transmission rights."]
    for heading, commands in _COMMANDS.items():
        lines += ["", f"{heading}:", *(f"  {name:<23}{summary}" for name, summary in commands.items())]
    return "\n".join(
        [
            *lines,
            "",
            "`tra-portal COMMAND --help` gives a command's options, and `tra-portal --version` this release.",
            "A command finds its market by DATABASE_URL, or else in the folder TRA_DATA_DIR (default: ./tra-data).",
            "Django's own commands work too: `tra-portal help --commands` lists them all.",
            "",
        ]
    )
