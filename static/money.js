// Money is BigInt cents.

// As in tra_portal/rules/money.py, one comma with no point is refused: 1,250 is 1.25 on a French keyboard.
export function hundredths(text) {
  const isGrouped = /^[1-9]\d{0,2}((,\d{3})+\.\d+|(,\d{3}){2,})$/.test(text);
  const parts = /^\+?(\d*)(?:\.(\d{0,2})0*)?$/.exec(isGrouped ? text.replaceAll(",", "") : text);
  return parts && BigInt(parts[1] + (parts[2] ?? "").padEnd(2, "0"));
}

export const cents = (text) => hundredths(text.trim().replace(/^\$\s*/, "")) || null;

// Halves to even, as on the server.
export function perHour(amount, hours) {
  const [whole, twice] = [amount / hours, 2n * (amount % hours)];
  return whole + BigInt(twice > hours || (twice === hours && whole % 2n === 1n));
}

export function dollars(cents) {
  const size = cents < 0n ? -cents : cents;
  return `${cents < 0n ? "−" : ""}$${(size / 100n).toLocaleString("en-CA")}.${String(size % 100n).padStart(2, "0")}`;
}
