"""The tables of a small running market, and ways to give them to the portal."""

import csv
import io

from xlsxwriter import Workbook

from takeover.actions.takeovers import take_over
from takeover.queries.checking import check_takeover
from tests.support.build import OPERATOR, cents, day

TABLES = {
    "participants": """code,name,agreement_date,status,multiplier,cash_only
        ACME,Acme Énergie,2019-03-14,authorised,,
        BOLT,Bolt Trading,2021-11-30,authorised,8,no
        CRUX,Crux Capital,2024-06-25,suspended,5,yes""",
    "users": """participant,email,role
        ACME,ann@example.com,administrator
        ACME,al@example.com,trader
        BOLT,bo@example.com,administrator
        CRUX,cy@example.com,administrator""",
    "deposits": """participant,kind,amount,received_date,bank,issue_date,expiry_date,renews
        ACME,cash,250000.75,2025-09-15,,,,
        BOLT,letter_of_credit,400000.00,2025-12-19,A Bank,2025-12-15,2026-12-14,no
        CRUX,letter_of_credit,100000.00,2024-07-22,A Bank,2024-07-18,,yes""",
    "holdings": """participant,auction,path,mw,price,valid_from,valid_to
        ACME,LT_20251001,ON-NY,100,24000.00,,
        ACME,LT_20260101,ON-NY,100,36000.50,,
        BOLT,LT_20260401,ON-NY,100,30000.00,,
        BOLT,LT_20260701,ON-NY,60,31000.00,,
        CRUX,LT_20260701,ON-NY,40,31000.00,2026-07-01,2026-12-31
        ACME,LT_20260701,ON-NY,40,31000.00,2027-01-01,2027-06-30
        BOLT,ST_20260501,NY-ON,25,120.25,,""",
    "balances": """path,rents,payouts,adjustments,upper_limit_mw,upper_limit_month_2_mw,upper_limit_month_3_mw
        ON-NY,9000000.10,8200000.00,-15000.00,1600,1600,1600
        NY-ON,120000.00,180000.00,0.00,520.25,499.44,479.4624""",
    "capabilities": """path,summer_mw,winter_mw
        ON-NY,1600,1700
        NY-ON,1200,1200""",
    "clearing_prices": """auction,round,path,sold_mw,price
        ST_20260501,1,NY-ON,25,120.25
        LT_20260101,2,ON-NY,75,36000.50""",
    "payee_accounts": """participant,holder,bank_name,institution,transit,account_number,town
        ACME,Acme Énergie,A Bank,003,00012,0076543,Toronto""",
}
FUNDS = "25000000.00"


def rows_of(text):
    return list(csv.reader(line.strip() for line in text.splitlines()))


def as_files(**changes):
    """Give the tables as CSV files. A change is a table's whole text, an (old, new) pair, or None to leave it out."""
    files = []
    for name, change in (TABLES | changes).items():
        if isinstance(change, tuple):
            assert change[0] in TABLES[name]
        text = TABLES[name].replace(*change) if isinstance(change, tuple) else change
        if text is not None:
            files.append((f"{name}.csv", "\n".join(line.strip() for line in text.splitlines()).encode()))
    return files


def as_workbook(tables=TABLES, hidden=()):
    """Give the tables as one workbook, in which every cell is text."""
    file = io.BytesIO()
    with Workbook(file) as workbook:
        for name, text in tables.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows_of(text)):
                sheet.write_row(number, 0, row)
            if name in hidden:
                sheet.hide()
    return [("market.xlsx", file.getvalue())]


def check(files, cut_over="2026-05-01", funds=FUNDS):
    return check_takeover(files, cut_over_date=day(cut_over), funds_cents=cents(funds))


def load(files=None, cut_over="2026-05-01", funds=FUNDS):
    return take_over(actor=OPERATOR, files=files or as_files(), cut_over_date=day(cut_over), funds_cents=cents(funds))
