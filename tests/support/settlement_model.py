"""The market's money worked out a second way: running totals, a day at a time, with none of the portal's code."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import ROUND_HALF_EVEN, Decimal
from itertools import product

DAY = timedelta(days=1)
LADDER = (10, 8, 5, 1)


def month_of(day, later=0):
    """Give the first day of the month that is `later` months after the day's."""
    return date(day.year + (day.month - 1 + later) // 12, (day.month - 1 + later) % 12 + 1, 1)


@dataclass(eq=False)
class Debt:
    """What a trader still owes, on a purchase or on another bill."""

    cents: int
    due_date: date
    purchase: "Purchase | None" = None


@dataclass(eq=False)
class Purchase:
    """One trader's awards in one auction, with what was paid or forfeited for them."""

    rights: Counter  # MW by (path, month).
    value: int
    deposit: int
    trade_date: date
    invoice_date: date
    due_date: date
    cash: int = 0
    debt: Debt | None = None
    forfeit: tuple = ()


@dataclass
class Trader:
    """One participant's deposits, debts, credits and rights. Amounts are in cents."""

    cash: int
    letter: int
    ahead: int = 0  # Paid, and not yet needed.
    stated: Counter = field(default_factory=Counter)  # Not yet invoiced, by trading day.
    debts: list = field(default_factory=list)
    credits: Counter = field(default_factory=Counter)  # By the day on which the operator pays.
    record: dict = field(default_factory=dict)  # Whether it paid, for each purchase that is paid or overdue.
    rights: Counter = field(default_factory=Counter)

    @property
    def multiplier(self):
        """Give the multiplier: a step down the ladder for each default, and one up for each purchase that was paid."""
        step = 0
        for purchase in sorted(self.record, key=self._place):
            step = min(3, max(0, step + (-1 if self.record[purchase] else 1)))
        return LADDER[step]

    @property
    def unpaid(self):
        """Give the purchases on which something is still owed."""
        return [debt.purchase for debt in self.debts if debt.purchase]

    def _place(self, purchase):
        """Place a purchase that was paid for at its close, and a default at the end of its due date."""
        return (purchase.trade_date, 0) if self.record[purchase] else (purchase.due_date, 1)

    def limit(self, today):
        """Give the bidding limit in cents, rounded up to a dollar."""
        owed = sum(debt.cents for debt in self.debts if debt.purchase or debt.due_date < today)
        tenths = 10 * max(0, self.cash - owed) + max(0, 10 * self.letter - max(0, owed - self.cash))
        return -(-tenths * self.multiplier // 1000) * 100


class Model:
    """The whole market's money, in cents. `seen` counts the kinds of event that have happened."""

    def __init__(self, holidays, traders):
        self.holidays = holidays
        self.traders = traders
        self.bank = sum(trader.cash for trader in traders.values())
        self.clearing = self.borrowing = self.shortfall = 0
        self.by_path = Counter()
        self.claims = []  # [cents, whether the party can be found]
        self.prices = {}  # 24 hours of them, by (zone, day).
        self.net_exports = {}  # The same.
        self.rents = Counter()
        self.payouts = defaultdict(Counter)
        self.days = set()
        self.agenda = defaultdict(set)
        self.next_month = None
        self.today = None
        self.seen = Counter()

    def after(self, day, business_days):
        """Give the date that many business days after the day."""
        while business_days:
            day += DAY
            business_days -= day.weekday() < 5 and day not in self.holidays
        return day

    def invoice_date(self, month):
        """Give the date on which a month's payouts are invoiced: the tenth business day after it."""
        return self.after(month_of(month, 1) - DAY, 10)

    def balances(self):
        """Give each balance that is not zero, on its usual side, by account and by trader or path."""
        balances = {
            ("bank", None): self.bank,
            ("letters", None): sum(trader.letter for trader in self.traders.values()),
            ("clearing", None): self.clearing,
            ("borrowing", None): self.borrowing,
            ("recoveries", None): sum(cents for cents, _ in self.claims),
            ("shortfall", None): self.shortfall,
            **{("clearing", path): cents for path, cents in self.by_path.items()},
        }
        for code, trader in self.traders.items():
            balances["cash_deposits", code] = trader.cash
            balances["letter_deposits", code] = trader.letter
            balances["receivable", code] = sum(debt.cents for debt in trader.debts)
            balances["payable", code] = trader.ahead + trader.credits.total()
            balances["stated", code] = trader.stated.total()
            balances["unissued", code] = sum(purchase.value for purchase in trader.unpaid)
        return {key: cents for key, cents in balances.items() if cents}

    # Buying

    def book(self, today, months, awards):
        """Book an auction: charge each winner, and plan the payouts. `awards` is a list of (code, path, MW, price)."""
        invoice_date = self.after(today + (6 - today.weekday()) * DAY, 6)
        dates = today, invoice_date, self.after(invoice_date, 2)
        for code, trader in self.traders.items():
            rights = Counter()
            won = [award for award in awards if award[0] == code]
            for _, path, mw, _ in won:
                rights.update({(path, month): mw for month in months})
            if value := sum(mw * price for _, _, mw, price in won):
                self._charge(trader, Purchase(rights, value, trader.cash + trader.letter, *dates))
        self.next_month = self.next_month or months[0]
        for offset in range((month_of(months[-1], 1) - months[0]).days):
            self._plan(months[0] + offset * DAY)

    def _charge(self, trader, purchase):
        """Pay for a purchase from the trader's cash, and make the rest a debt."""
        purchase.cash = min(trader.cash, purchase.value)
        trader.cash -= purchase.cash
        purchase.debt = Debt(purchase.value - purchase.cash, purchase.due_date, purchase)
        trader.debts.append(purchase.debt)
        self._apply(trader)

    def pay(self, trader, cents):
        """Take a trader's payment, and put it towards its debts."""
        self.bank += cents
        trader.ahead += cents
        self._apply(trader)

    def _apply(self, trader):
        """Put what was paid ahead towards the invoiced debts by due date and then the rest, and issue paid rights."""

        def turn(debt):
            is_invoiced = not debt.purchase or debt.purchase.invoice_date <= self.today
            return debt.due_date if is_invoiced else date.max, not debt.purchase

        for debt in sorted(trader.debts, key=turn):
            if debt.purchase and debt.cents and debt.due_date < self.today:
                continue
            used = min(debt.cents, trader.ahead)
            debt.cents -= used
            trader.ahead -= used
            if not debt.cents:
                trader.debts.remove(debt)
                if debt.purchase:
                    self.clearing += debt.purchase.value
                    trader.rights.update(debt.purchase.rights)
                    trader.record[debt.purchase] = True

    def _bill(self, trader, today, cents):
        """Add a debt, or for a negative amount a credit that is paid four business days later. Then net the two."""
        if cents < 0:
            trader.credits[self.after(today, 4)] -= cents
        elif cents:
            trader.debts.append(Debt(cents, self.after(today, 2)))
            self._apply(trader)
        for bill, day in product([debt for debt in trader.debts if not debt.purchase], list(trader.credits)):
            netted = min(bill.cents, trader.credits[day])
            bill.cents -= netted
            trader.credits[day] -= netted
        trader.debts = [debt for debt in trader.debts if debt.cents]

    def _default(self, trader, purchase, today):
        """Revoke a purchase: take the forfeit from cash and then the letter, and bill or credit what is left."""
        trader.debts.remove(purchase.debt)
        trader.record[purchase] = False
        trader.cash += purchase.cash
        forfeit = min(purchase.deposit, int((Decimal(purchase.value) / 10).quantize(1, ROUND_HALF_EVEN)))
        from_cash = min(forfeit, trader.cash)
        drawn = min(forfeit - from_cash, trader.letter)
        trader.cash -= from_cash
        trader.letter -= drawn
        self.bank += drawn
        self.clearing += forfeit
        purchase.forfeit = (forfeit, from_cash, drawn)
        paid = purchase.value - purchase.cash - purchase.debt.cents
        self._bill(trader, today, forfeit - from_cash - drawn - paid)
        self.seen["default"] += 1

    def undo(self, trader, purchase, today):
        """Undo a default of which nothing had been paid, and whose whole payment turns out to have been on time."""
        forfeit, from_cash, drawn = purchase.forfeit
        trader.cash += from_cash
        self.clearing -= forfeit
        self.bank += purchase.debt.cents
        paid = purchase.debt.cents
        purchase.cash = min(trader.cash, purchase.value)
        trader.cash -= purchase.cash
        trader.ahead += paid - (purchase.value - purchase.cash)
        trader.debts.append(Debt(0, purchase.due_date, purchase))
        self._apply(trader)
        self._bill(trader, today, -drawn)
        self.seen["undone default"] += 1

    # Being paid

    def _plan(self, day):
        """Put a trading day's statements on the agenda.

        A recalculation that finds no change moves no money, so every one of them can be run.
        """
        if day not in self.days:
            self.days.add(day)
            recalculations = (self.invoice_date(month_of(day, later)) for later in (1, 2, 5, 8, 11, 17, 23))
            for when in (self.after(day, 10), self.after(day, 20), *recalculations):
                self.agenda[when].add(day)

    def collect_rent(self, day):
        """Collect the change in a trading day's congestion rent since it was last worked out."""
        for zone in {zone for zone, _ in self.prices}:
            hours = list(zip(self.prices[zone, day], self.net_exports[zone, day], strict=True))
            for path, sign in ((f"ON-{zone}", 1), (f"{zone}-ON", -1)):
                rent = sum(price * mw for price, mw in hours if price * sign > 0)
                change = rent - self.rents[path, day]
                self.rents[path, day] = rent
                self.bank += change
                self.clearing += change
                self.by_path[path] += change

    def _state(self, day):
        """State the change in each holder's payout for a trading day."""
        for code, trader in self.traders.items():
            for (path, month), mw in trader.rights.items():
                if month == month_of(day):
                    zone, sign = (path[3:], 1) if path.startswith("ON-") else (path[:-3], -1)
                    payout = mw * sum(max(0, sign * price) for price in self.prices[zone, day])
                    change = payout - self.payouts[day][code, path]
                    self.payouts[day][code, path] = payout
                    trader.stated[day] += change
                    self.clearing -= change
                    self.by_path[path] -= change

    def _close_month(self, today):
        """Invoice a month's payouts, borrow or repay for the clearing account, and reimburse claims from the rest."""
        self.next_month = month_of(self.next_month, 1)
        for trader in self.traders.values():
            days = [day for day in trader.stated if day < self.next_month]
            self._bill(trader, today, -sum(trader.stated.pop(day) for day in days))
        self.seen["shortfall"] += self.clearing < 0
        lent = -min(self.clearing, self.borrowing)  # Negative when it is repaid.
        self.borrowing += lent
        self.shortfall += lent
        self.bank += lent
        self.clearing += lent
        if owed := sum(cents for cents, _ in self.claims):
            pot = min(self.clearing, owed)
            shares = [pot * cents // owed for cents, _ in self.claims]
            by_fraction = sorted(range(len(shares)), key=lambda index: -(pot * self.claims[index][0] % owed))
            for index in by_fraction[: pot - sum(shares)]:
                shares[index] += 1
            for claim, share in zip(self.claims, shares, strict=True):
                claim[0] -= share
                self.shortfall -= share
                if claim[1]:
                    self.bank -= share
                    self.clearing -= share
                    self.seen["reimbursement"] += share > 0

    def begin(self, today):
        """Do all that happens by noon: statements, the month's close, defaults, and sending the credits that may go."""
        self.today = today
        for day in self.agenda[today]:
            self.collect_rent(day)
            self._state(day)
        if self.next_month and today == self.invoice_date(self.next_month):
            self._close_month(today)
        for trader in self.traders.values():
            for purchase in trader.unpaid:
                if today == self.after(purchase.due_date, 1) and purchase.debt in trader.debts:
                    self._default(trader, purchase, today)
            if not any(debt.due_date < today for debt in trader.debts):
                self.bank -= sum(trader.credits.pop(day) for day in list(trader.credits) if day <= today)
