"""The sample market's companies and paths. All of it is made up."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Company:
    """A made-up participant, with what it deposits in cash and by letter of credit."""

    code: str
    trade: str
    cash_dollars: int = 0
    credit_dollars: int = 0

    @property
    def name(self) -> str:
        return f"{self.code.title()} {self.trade} (simulated)"


@dataclass(frozen=True, slots=True)
class SamplePath:
    """A path's made-up figures: its available transfer capability (ATC), its upper limit, and its worth."""

    atc_mw: int
    upper_limit_mw: int
    worth_cents_an_hour: int  # Roughly what 1 MW earns.


NEWCOMERS = (
    Company("ALDER", "Power Trading", cash_dollars=400_000),
    Company("BIRCH", "Energy Markets", credit_dollars=500_000),
    Company("CEDAR", "Commodities", cash_dollars=200_000, credit_dollars=200_000),
    Company("ELM", "Hydro Marketing", cash_dollars=600_000),
    Company("LARCH", "Capital", credit_dollars=150_000),
    Company("MAPLE", "Generation", cash_dollars=350_000),
)
RIVALS = (
    Company("GRANITE", "Trading", credit_dollars=30_000_000),
    Company("BASALT", "Energy", credit_dollars=30_000_000),
    Company("QUARTZ", "Power", credit_dollars=30_000_000),
    Company("FLINT", "Capital", credit_dollars=30_000_000),
)
DEFAULTER = "FLINT"
_ADDRESS = {"street": "1 Sample Street", "town": "Toronto", "region": "ON", "postal_code": "M0M 0M0", "country": "CA"}
PAYEE_ACCOUNT = _ADDRESS | {"bank_name": "Simulated Bank", "institution": "000", "transit": "00002"}
OPERATOR_DETAILS = PAYEE_ACCOUNT | {
    "name": "Sample Market Operator (simulated)",
    "street": "100 Sample Avenue",
    "email": "settlements@example.com",
    "phone": "+1 416 555 0100",
    "tax_note": "Simulated: no tax is charged.",
    "transit": "00001",
    "account_number": "1002003004",
}
# What the simulated bank leaves for a newcomer: a wire that quotes nothing, and a refund in a run to approve.
STRAY_WIRE = (12_345_67, "Wire from Granite Holdings (simulated), per our call")
OVERPAYMENT_CENTS = 48_210_55
# The newcomers that have bid before, and where.
PAST_BIDDERS = ("ALDER", "BIRCH")
PAST_PATHS = ("ON-MAN", "ON-MIN", "ON-PQAT")
PATHS = {
    "MAN-ON": SamplePath(190, 70, 35),
    "ON-MAN": SamplePath(250, 100, 140),
    "MICH-ON": SamplePath(1350, 560, 22),
    "ON-MICH": SamplePath(1500, 600, 610),
    "MIN-ON": SamplePath(100, 50, 48),
    "ON-MIN": SamplePath(150, 70, 520),
    "NY-ON": SamplePath(1200, 520, 30),
    "ON-NY": SamplePath(1400, 580, 390),
    "PQAT-ON": SamplePath(1230, 500, 85),
    "ON-PQAT": SamplePath(1100, 460, 160),
    "PQBE-ON": SamplePath(390, 160, 12),
    "ON-PQBE": SamplePath(0, 0, 0),
}
MARGIN_MW = 50
WINTER_EXTRA_MW = 100
DEAD_BAND_DOLLARS_A_MW = 250
