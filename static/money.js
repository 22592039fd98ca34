// Money is BigInt cents.

const SPELLINGS = [/^(\d*|[1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d*))?$/, /^(\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,(\d*))?$/];

// As on the server, either decimal mark will do. 2,800 is thousands, and 93.000 is refused: it could be 93.
export function hundredths(typed) {
  const unsigned = typed.replace(/^\+/, "");
  const text = /^[1-9]\d{0,2}(\s\d{3})+([.,]\d+)?$/.test(unsigned) ? unsigned.replace(/\s/g, "") : unsigned;
  const spellings = /^[1-9]\d{0,2},\d{3}$/.test(text) ? SPELLINGS.slice(0, 1) : SPELLINGS;
  const readings = spellings.map((spelling) => spelling.exec(text)).filter(Boolean)
    .map(([, whole, part = ""]) => `${whole.replace(/\D/g, "")}.${part.replace(/0+$/, "").padEnd(2, "0")}`);
  return new Set(readings).size === 1 && /\.\d\d$/.test(readings[0]) ? BigInt(readings[0].replace(".", "")) : null;
}

export const cents = (text) => hundredths(text.trim().replace(/^\$\s*|\s*\$$/g, "")) || null;

// Halves to even, as on the server.
export function perHour(amount, hours) {
  const [whole, twice] = [amount / hours, 2n * (amount % hours)];
  return whole + BigInt(twice > hours || (twice === hours && whole % 2n === 1n));
}

// A price per MWh times the term's hours, if that is whole cents. A point here is always the decimal mark.
export function termCents(typed, hours) {
  const text = typed.trim().replace(/^\$\s*|\s*\$$/g, "");
  const [, whole, part] = /^(\d*)\.(\d{3,})$/.exec(text) ?? [];
  if (!part) return cents(text) && cents(text) * hours;
  const [product, scale] = [BigInt(whole + part) * hours, 10n ** BigInt(part.length - 2)];
  return product % scale ? null : product / scale;
}

export const plain = (amount) => dollars(amount).replace(/[$,]/g, "");

export function dollars(cents) {
  const size = cents < 0n ? -cents : cents;
  return `${cents < 0n ? "−" : ""}$${(size / 100n).toLocaleString("en-CA")}.${String(size % 100n).padStart(2, "0")}`;
}
