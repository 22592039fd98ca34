"""The page that settles one transaction, or a table of them."""

from decimal import Decimal
from typing import Any

from django import forms
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render

from guarantees.formats import as_document, read_transactions
from guarantees.rules import INPUTS, WHICH_RULE, Transaction, read_input, settle, totals
from tra_portal import clock
from tra_portal.documents.document import first_rows
from tra_portal.documents.files import as_file
from tra_portal.forms import DecimalField, refusals_shown_on
from tra_portal.rules.money import BadNumber


class TransactionForm(forms.Form):
    """The six figures of one hour."""

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        for name, figure in INPUTS.items():
            self.fields[name] = DecimalField(label=f"{figure.symbol}: {figure.label}")

    def clean(self) -> dict[str, Decimal]:
        for name, value in list(self.cleaned_data.items()):
            try:
                read_input(name, value)
            except BadNumber as fault:
                self.add_error(name, f"This {fault}")
        return self.cleaned_data


class TableForm(forms.Form):
    file = forms.FileField(
        label="A CSV or Excel file",
        allow_empty_file=True,
        help_text=f"A row for each hour. Columns: {', '.join(INPUTS)}. Any others are kept as labels.",
    )


@login_required
def guarantee(request: HttpRequest) -> HttpResponseBase:
    """Settle what is typed or uploaded, and show each amount with its formula. Nothing is stored."""
    is_table = "table" in request.POST
    form = TransactionForm(request.POST if request.method == "POST" and not is_table else None)
    table_form = TableForm(request.POST, request.FILES) if is_table else TableForm()
    context: dict[str, Any] = {"form": form, "table_form": table_form, "rule": WHICH_RULE}
    transactions = [Transaction(**form.cleaned_data)] if form.is_valid() else []
    if table_form.is_valid():
        with refusals_shown_on(table_form):
            file = table_form.cleaned_data["file"]
            read = read_transactions(file.name, file.read())
            transactions, context["warnings"] = read, read.warnings
    if rows := list(map(settle, transactions)):
        document = as_document(rows, clock.today())
        if download := as_file(request, lambda: document):
            return download
        context |= {"sums": totals(rows), "sections": first_rows(document.sections[: 1 + is_table])}
    return render(request, "guarantee.html", context)
