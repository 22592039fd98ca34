"""A takeover's tables, however they were saved: the clean result, or every fault by sheet, row and column."""

import io
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from xlsxwriter import Workbook

from takeover.documents import totals_sections
from takeover.formats.layout import LAYOUTS
from takeover.formats.template import template
from takeover.queries.limits import oversold
from tests.support import build
from tests.support.checks import row_counts
from tests.support.takeovers import TABLES, as_files, as_workbook, check, rows_of
from tra_portal.documents.document import shown

pytestmark = pytest.mark.usefixtures("market")


def faults(files):
    return [fault.detail for fault in check(files).faults]


def totals(files):
    market = check(files)
    assert market.faults == []
    return {section.title: [list(map(shown, row)) for row in section.rows] for section in totals_sections(market)}


def test_the_totals_are_the_tables_own_and_nothing_is_changed():
    before = row_counts()
    found = totals(as_files())
    assert ["Holdings, and what they cost", "7", "$13,343,056.25"] in found["Totals"]
    assert ["Letters of credit", "2", "$500,000.00"] in found["Totals"]
    assert found["Paths in May 2026"] == [
        ["NY-ON", "0", "25", "1,200", "520", "-$60,000.00"],
        ["ON-NY", "300", "0", "1,600", "1,600", "$785,000.10"],
    ]
    assert found["Participants"][2] == ["CRUX", "suspended, multiplier 5, cash only", "$0.00", "$100,000.00", "40", ""]
    assert check(as_files()).warnings == []
    assert row_counts() == before


def typed_workbook():
    """Give the tables as a spreadsheet holds them once typed in: numbers and dates as such, under a title."""
    file = io.BytesIO()
    with Workbook(file) as workbook:
        date_format = workbook.add_format({"num_format": "d mmm yyyy"})
        for name, text in TABLES.items():
            sheet = workbook.add_worksheet(name.replace("_", " ").title())
            sheet.write(0, 0, "Export from the old system")
            for number, row in enumerate(rows_of(text), start=2):
                for column, cell in enumerate(row):
                    if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
                        sheet.write_datetime(number, column, build.day(cell), date_format)
                    elif re.fullmatch(r"-?[\d.]+", cell) and name != "payee_accounts":
                        sheet.write_number(number, column, float(cell))
                    else:
                        sheet.write(number, column, cell)
    return [("Takeover (final).xlsx", file.getvalue())]


def resaved(change):
    return [(name, change(data.decode())) for name, data in as_files()]


VARIANTS = {
    "one workbook": as_workbook,
    "a typed workbook": typed_workbook,
    "a workbook for each": lambda: [
        (f"{name}.xlsx", as_workbook({"Sheet1": text})[0][1]) for name, text in TABLES.items()
    ],
    "Excel's UTF-8": lambda: resaved(lambda text: text.replace("\n", "\r\n").encode("utf-8-sig")),
    "Windows-1252": lambda: resaved(lambda text: text.encode("cp1252")),
    "UTF-16 with tabs": lambda: resaved(lambda text: text.replace(",", "\t").encode("utf-16")),
    "decimal commas": lambda: resaved(lambda text: re.sub(r"(\d)\.(\d)", r"\1,\2", text.replace(",", ";")).encode()),
    "capitals in names": lambda: [(name.upper(), data) for name, data in as_files()],
    "lower case": lambda: as_files(holdings=TABLES["holdings"].lower()),
    "other words": lambda: as_files(deposits=("letter_of_credit", "LC"), users=("administrator", "Admin")),
    "other headings": lambda: as_files(
        holdings=("valid_from,valid_to", "Effective date,Valid until"),
        balances=("upper_limit_month_2_mw", "Upper limit month 2 (MW)"),
    ),
    "a total": lambda: as_files(deposits=TABLES["deposits"] + "\nTotal,,750000.75,,,,,"),
    "notes beside them": lambda: [*as_files(), ("README.txt", b"From the old system.")],
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_an_ordinary_variant_gives_the_clean_result(variant):
    assert totals(VARIANTS[variant]()) == totals(as_files())


def test_every_fault_is_listed_with_its_sheet_row_and_column():
    tables = TABLES | {
        "participants": TABLES["participants"].replace("2019-03-14", "soon").replace(",8,", ",7,"),
        "deposits": TABLES["deposits"].replace("ACME,cash,250000.75", "ACNE,gold,0.505"),
        "holdings": TABLES["holdings"] + "\nACME,LT_20260101,ON-XX,1.5,5,," * 30,
        "capabilities": TABLES["capabilities"].replace("1700", "lots"),
    }
    places = [fault.partition(":")[0] for fault in faults(as_workbook(tables))]
    assert places == [
        "Sheet participants, row 2, column agreement_date",
        "Sheet participants, row 3, column multiplier",
        *(f"Sheet deposits, row 2, column {column}" for column in ("participant", "kind", "amount")),
        *(f"Sheet holdings, row {row}, column {column}" for row in range(9, 39) for column in ("path", "mw")),
        "Sheet capabilities, row 2, column winter_mw",
    ]


@pytest.mark.parametrize(
    ("table", "old", "new", "cause"),
    [
        ("participants", "2019-03-14", "2027-03-14", "row 2, column agreement_date: 2027-03-14 is after today"),
        (
            "participants",
            "Crux Capital,2024-06-25,suspended",
            "Crux Capital,2024-06-25,left",
            "not authorised or suspended",
        ),
        ("participants", "yes", "yes\nacme,Again,2020-01-01,,,", "ACME is in row 2 too"),
        ("users", "al@example.com", "ANN@example.com", "row 2 has it too"),
        ("users", "al@example.com", "al@example.com; x@example.com", "not one e-mail address"),
        ("users", "trader", "finance", "not viewer, trader or administrator"),
        ("deposits", "250000.75", "-250000.75", "A deposit is from $1.00"),
        ("deposits", "2025-09-15", "2026-09-15", "after today"),
        ("deposits", "2026-12-14", "2026-04-14", "expired on 2026-04-14"),
        ("deposits", "2026-12-14", "", "needs its expiry date"),
        ("deposits", "2025-09-15,,,,", "2025-09-15,,,,yes", "has a letter of credit's terms"),
        ("deposits", "amount", "amount (USD)", "another currency"),
        ("holdings", "LT_20251001", "LT_20250101", "ended on 2025-12-31, before the cut-over"),
        ("holdings", "LT_20251001", "LT_20251101", "start in January, April, July or October"),
        ("holdings", "LT_20251001", "LT_20271001", "cannot have been held yet"),
        ("holdings", "2026-07-01,2026-12-31", "2026-07-15,2026-12-31", "not the first day of a month"),
        ("holdings", "2027-06-30", "2027-07-31", "not the last day of a month in the term"),
        ("holdings", "2026-07-01,2026-12-31", "2026-09-01,2026-07-31", "before valid_from"),
        ("holdings", "price", "price ($/MWh)", "is per MWh"),
        ("holdings", ",25,", ",0,", "from 1 to 100,000 MW"),
        ("balances", "8200000.00", "-8200000.00", "give payouts as a positive amount"),
        ("balances", "NY-ON", "ON-NY", "ON-NY is in row 2 too"),
        ("balances", "rents", "rents ($000)", "another unit"),
        ("capabilities", "1600,1700", "1600,170000", "less than or equal to 100000"),
        ("clearing_prices", "120.25", "0", "must be above zero"),
        ("payee_accounts", "00012", "12", "A transit number has 5 digits"),
    ],
)
def test_a_slip_is_named(table, old, new, cause):
    [fault] = faults(as_files(**{table: (old, new)}))
    assert fault.startswith(f"{table}.csv")
    assert cause in fault


@pytest.mark.parametrize(
    ("table", "heading", "cell", "cause"),
    [
        ("holdings", "Month", "May-26", "for which months"),
        ("holdings", "Delivery period", "2026-05", "for which months"),
        ("holdings", "Status", "Revoked", "does not count"),
        ("deposits", "Status", "Returned", "does not count"),
        ("deposits", "Balance", "0", "could each be the amount"),
        ("users", "Account status", "Disabled", "does not count"),
    ],
)
def test_a_further_column_that_could_change_what_a_row_means_is_a_fault(table, heading, cell, cause):
    header, *rows = TABLES[table].splitlines()
    text = "\n".join([f"{header},{heading}", *(f"{row},{cell}" for row in rows)])
    assert cause in faults(as_files(**{table: text}))[0]


def test_dates_from_the_markets_first_years_are_read():
    market = check(as_files(participants=("2019-03-14", "2002-05-01"), deposits=("2025-09-15", "2004-09-15")))
    assert market.faults == []
    assert market.participants[0].agreement_date == build.day("2002-05-01")


def test_a_deposit_that_is_here_already_is_not_loaded_again(alice):
    [fault] = faults(as_files(deposits="participant,kind,amount,received_date\nALICE,cash,10000,2026-05-01"))
    assert "would count twice" in fault


def test_a_cut_over_that_would_pay_past_months_at_once_is_a_warning():
    [warning] = check(as_files(), "2026-03-01").warnings
    assert "at once for March 2026. Make sure" in warning


def renamed(old, new):
    return {new if name == old else name: text for name, text in TABLES.items()}


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (lambda: as_workbook(renamed("holdings", "Holding")), "Sheet Holding: looks like the table holdings"),
        (lambda: as_workbook(renamed("holdings", "Open TRs")), "Sheet Open TRs: looks like the table holdings"),
        (lambda: as_workbook(hidden=["deposits"]), "Sheet deposits: is hidden"),
        (lambda: as_files(**{"deposits (2)": TABLES["deposits"]}), "is the table deposits, and so is deposits.csv"),
        (lambda: as_files(participants=None), "no sheet or file named participants"),
        (lambda: as_files(participants="code,name\nACME,Acme"), "the header lacks agreement_date"),
    ],
)
def test_no_table_is_passed_over_in_silence(files, cause):
    [fault] = faults(files())
    assert cause in fault


def test_an_account_number_that_a_spreadsheet_made_a_number_of_is_refused():
    file = io.BytesIO()
    with Workbook(file) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows_of(TABLES["payee_accounts"])):
            sheet.write_row(number, 0, row)
        sheet.write_number(1, 5, 76543)
    [fault] = faults([*as_files(payee_accounts=None), ("payee_accounts.xlsx", file.getvalue())])
    assert "loses leading zeros" in fault


def test_an_oversold_path_is_shown_in_its_worst_month_and_is_no_fault():
    market = check(as_files(balances=("1600,1600,1600", "350,340,330"), capabilities=("1600,1700", "1520,1700")))
    assert market.faults == []
    assert [(row.paths, row.limit, f"{row.month:%b}", row.limit_mw, row.held_mw) for row in oversold(market)] == [
        ("ON-NY", "Base quantity", "Jul", 380, 400),
        ("ON-NY", "Financial upper limit", "Jul", 330, 400),
    ]


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"deposits": None}, "There are no deposits"),
        ({"holdings": None, "clearing_prices": None}, "There are no holdings"),
        ({"clearing_prices": ("NY-ON,25", "NY-ON,45")}, "20 MW of NY-ON from ST_20260501"),
        ({"capabilities": None}, "rights but no capability"),
        ({"balances": None}, "rights but no upper limit"),
        ({"balances": ("1600,1600,1600", "1600,,")}, "from August 2026. Before, these lack one for a month: ON-NY"),
        (
            {"users": ("CRUX,cy@example.com,administrator", "CRUX,cy@example.com,viewer")},
            "no administrator to invite: CRUX",
        ),
        ({"holdings": TABLES["holdings"] + "\nBOLT,ST_20260501,NY-ON,25,120.25,,"}, "alike, and both count: 8 and 9"),
    ],
)
def test_what_may_be_a_slip_is_a_warning(changes, warning):
    [found] = check(as_files(**changes)).warnings
    assert warning in found


def test_the_template_is_read_as_it_comes():
    market = check([("takeover.xlsx", template())])
    assert market.faults == []
    assert market.warnings[0] == "Sheet participants: It has no rows."


@settings(max_examples=150)
@given(st.data())
def test_damage_to_any_cell_gives_a_result_or_a_fault(data):
    layout = data.draw(st.sampled_from(LAYOUTS))
    rows = rows_of(TABLES[layout.name])
    row = data.draw(st.sampled_from(rows))
    odd = st.sampled_from(
        ["", "-1", "0", "1e30", "9" * 40, "0001-01-01", "2099-12-31", "LT_20991001", "ON-NY", "yes", "x" * 300]
    )
    row[data.draw(st.integers(0, len(row) - 1))] = data.draw(
        odd | st.text(max_size=8).map(lambda text: text.replace(",", ""))
    )
    market = check(as_files(**{layout.name: "\n".join(map(",".join, rows))}))
    assert totals_sections(market)
    assert all(fault.attr == "file" for fault in market.faults)
