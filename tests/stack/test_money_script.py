"""The desk's script reads typed amounts in Chromium as the server does."""

from pathlib import Path
from urllib.parse import quote

from tests.tra_portal.test_typed_numbers import CENTS

SCRIPT = Path(__file__).parents[2] / "static/money.js"
READ_ALL = """async ([address, texts]) => {
  const { cents } = await import(address);
  return texts.map((text) => cents(text) && Number(cents(text)));
}"""


def test_the_desks_script_reads_amounts_as_the_server_does(chromium):
    address = f"data:text/javascript;charset=utf-8,{quote(SCRIPT.read_text())}"
    amounts = chromium.new_page().evaluate(READ_ALL, [address, list(CENTS)])
    assert dict(zip(CENTS, amounts, strict=True)) == CENTS
