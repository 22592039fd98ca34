// Exposure and limit as you type, rows that grow, and spreadsheet keys. The desk works without this, and the server
// decides everything again.

import { cents, dollars, hundredths, perHour } from "./money.js";
import { showSteps } from "./steps.js";

const form = document.getElementById("desk");
const paths = [...form.querySelectorAll(".path")];
const maxRows = Number(form.dataset.maxRows);
const hours = BigInt(form.dataset.hours);
const NOTHING = "–";
let isLeavingOnPurpose = false;

const rowsOf = (path) => [...path.querySelectorAll(".lamination:not(.head)")];
const inputsOf = (element) => [...element.querySelectorAll("input.number")];
const textsOf = (row) => inputsOf(row).map((input) => input.value.trim());
const isBlank = (row) => textsOf(row).every((text) => !text);
const largest = (amounts) => amounts.reduce((a, b) => (b > a ? b : a), 0n);

function read(row) {
  const [priceText, quantityText] = textsOf(row);
  const price = cents(priceText);
  const quantity = hundredths(quantityText);
  return { row, priceText, quantityText, price, mw: quantity && quantity % 100n === 0n ? quantity / 100n : null };
}

// What is wrong with a row, as the index of the input at fault and a hint.
function fault(entry, entries, offered) {
  if (entry.priceText && !entry.price) return [0, "Give a price above zero in whole cents, like 1250.50."];
  if (entry.quantityText && !entry.mw) return [1, "Give a whole number of MW, 1 or more."];
  if (entry.mw > offered) return [1, `Only ${offered} MW are on offer.`];
  if (!entry.price || !entry.mw) return null;
  const others = entries.filter((other) => other !== entry && other.price && other.mw);
  if (others.some((other) => other.price === entry.price)) return [0, "Another row has this price."];
  const dearer = others.find((other) => other.price > entry.price && other.mw >= entry.mw);
  if (!dearer) return null;
  return [1, `Quantities are cumulative: ask for more than the ${dearer.mw} MW at ${dollars(dearer.price)}.`];
}

function showFaults(path, { except } = {}) {
  const entries = rowsOf(path).map(read);
  for (const entry of entries) {
    const [index, hint] = (entry.row !== except && fault(entry, entries, BigInt(path.dataset.offered))) || [];
    entry.row.querySelector(".error-text").textContent = hint ?? "";
    inputsOf(entry.row).forEach((input, position) => (input.ariaInvalid = String(position === index)));
  }
}

function keepASpareRow(path, { evenIfBlank = false } = {}) {
  const rows = rowsOf(path);
  if (!rows.length || rows.length >= maxRows || (isBlank(rows.at(-1)) && !evenIfBlank)) return;
  const row = rows.at(-1).cloneNode(true);
  const renumber = (text) => text.replace(/\d+$/, rows.length + 1);
  for (const element of row.querySelectorAll("*")) {
    for (const name of ["id", "aria-label", "aria-describedby"]) {
      if (element.hasAttribute(name)) element.setAttribute(name, renumber(element.getAttribute(name)));
    }
  }
  for (const input of inputsOf(row)) Object.assign(input, { value: "", ariaInvalid: "false" });
  row.querySelector(".row-number").textContent = rows.length + 1;
  row.querySelector(".error-text").textContent = "";
  rows.at(-1).after(row);
}

// Brings one path's figures up to date, and gives the exposure that it would have once submitted.
function refreshPath(path) {
  keepASpareRow(path);
  const entries = rowsOf(path).map(read);
  const exposures = entries.map((entry) => (entry.price && entry.mw ? entry.price * entry.mw : 0n));
  const most = largest(exposures);
  entries.forEach(({ row, price }, index) => {
    row.querySelector(".row-hourly").textContent = price ? dollars(perHour(price, hours)) : NOTHING;
    const cell = row.querySelector(".row-exposure");
    cell.textContent = exposures[index] ? dollars(exposures[index]) : NOTHING;
    cell.classList.toggle("binding", most > 0n && exposures[index] === most);
  });
  const typed = rowsOf(path).filter((row) => !isBlank(row)).map((row) => textsOf(row).join("|")).join(";");
  const isUnsent = entries.length > 0 && typed !== path.querySelector("[name^=shown-]").value;
  const exposure = isUnsent ? most : BigInt(path.dataset.standing);
  path.toggleAttribute("data-changed", isUnsent);
  path.toggleAttribute("data-unsent", isUnsent && typed !== path.dataset.draft); // Leaving would lose it.
  showSteps(path, entries.filter(({ price, mw }) => price && mw));
  path.querySelector(".unsent").hidden = !isUnsent;
  path.querySelector("[data-exposure]").textContent = exposure ? dollars(exposure) : NOTHING;
  return exposure;
}

function submitLabel(unsent) {
  if (unsent.length > 1) return `Submit ${unsent.length} bids`;
  return unsent.length ? `Submit ${unsent[0].id}` : "Submit changes";
}

function refresh() {
  const exposure = paths.map(refreshPath).reduce((a, b) => a + b, 0n);
  const remaining = BigInt(form.dataset.limit) - BigInt(form.dataset.elsewhere) - exposure;
  const unsent = paths.filter((path) => path.hasAttribute("data-changed"));
  document.getElementById("exposure").textContent = dollars(exposure);
  document.getElementById("remaining").textContent = dollars(remaining);
  document.getElementById("remaining").classList.toggle("urgent", remaining < 0n);
  const note = remaining < 0n ? "over your limit" : unsent.length ? "once you submit" : "";
  document.getElementById("remaining-note").textContent = note;
  const label = submitLabel(unsent);
  for (const button of form.querySelectorAll("[data-submit]")) button.textContent = label;
  for (const button of form.querySelectorAll("[data-needs-changes]")) button.disabled = !unsent.length;
}

function openNamedPath() {
  const path = paths.find(({ id }) => `#${id}` === location.hash);
  if (path) path.open = true;
}

form.addEventListener("input", (event) => {
  showFaults(event.target.closest(".path"), { except: event.target.closest(".lamination") }); // Not while half typed.
  refresh();
});
form.addEventListener("change", (event) => showFaults(event.target.closest(".path")));

// Cells from a spreadsheet fill the rows from here down.
form.addEventListener("paste", (event) => {
  if (!event.target.matches("input.number")) return;
  const lines = event.clipboardData.getData("text").trim().split(/\r?\n/).map((line) => line.split("\t"));
  if (lines.length === 1 && lines[0].length === 1) return;
  event.preventDefault();
  const path = event.target.closest(".path");
  const first = rowsOf(path).indexOf(event.target.closest(".lamination"));
  const column = inputsOf(rowsOf(path)[first]).indexOf(event.target);
  if (first + lines.length > maxRows || lines.some((cells) => column + cells.length > 2)) {
    rowsOf(path)[first].querySelector(".error-text").textContent =
      `Paste up to ${maxRows} rows of price and MW here. For a whole table, use “Upload, paste or copy”.`;
    return;
  }
  if (first === 0 && lines[0].length === 2) for (const input of inputsOf(path)) input.value = ""; // A whole bid.
  lines.forEach((cells, offset) => {
    const inputs = inputsOf(rowsOf(path)[first + offset]);
    cells.forEach((text, index) => (inputs[column + index].value = text.trim()));
    keepASpareRow(path, { evenIfBlank: offset < lines.length - 1 && first + offset + 1 === rowsOf(path).length });
  });
  showFaults(path);
  refresh();
});

form.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    document.getElementById("submit")?.click();
  } else if (event.target.matches("input.number")) {
    const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 2, ArrowUp: -2 }[event.key];
    if (!step) return;
    event.preventDefault(); // Enter alone must never send a half-typed bid.
    const inputs = inputsOf(event.target.closest(".path"));
    const next = inputs[inputs.indexOf(event.target) + step];
    next?.focus();
    next?.select();
  }
});

for (const path of paths) {
  path.querySelector("summary").addEventListener("click", () => {
    if (!path.open) setTimeout(() => inputsOf(path)[0]?.focus());
  });
}

form.addEventListener("submit", (event) => {
  const name = event.submitter?.name === "withdraw" && event.submitter.value;
  if (name && !confirm(`Withdraw your bid on ${name}?`)) event.preventDefault();
  else isLeavingOnPurpose = true;
});
addEventListener("beforeunload", (event) => {
  if (!isLeavingOnPurpose && form.querySelector("[data-unsent]")) event.preventDefault();
});
addEventListener("hashchange", openNamedPath);

for (const button of form.querySelectorAll("[name=more]")) button.remove();
form.querySelector(".keys")?.removeAttribute("hidden");
openNamedPath();
refresh();
