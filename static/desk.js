// Exposure and limit as you type, rows that grow, and spreadsheet keys. The desk works without this, and the server
// decides everything again.

import { watch } from "./desk-news.js";
import { cents, dollars, hundredths, perHour, plain, termCents } from "./money.js";
import { showSteps } from "./steps.js";

const form = document.getElementById("desk");
const maxRows = Number(form.dataset.maxRows);
const hours = BigInt(form.dataset.hours);
const NOTHING = "–";
const OUTLOOK_DELAY_MS = 250;
const NAMES_A_PATH = /\bON\W{1,3}[A-Z]|[A-Z]\W{1,3}ON\b/i;
const [HOURLY, PRICE, QUANTITY] = [0, 1, 2];
let isLeavingOnPurpose = false;
let outlookFor = null;

const allPaths = () => [...form.querySelectorAll(".path:not(.head)")];
const rowsOf = (element) => [...element.querySelectorAll(".editor .lamination:not(.head)")];
const inputsOf = (element) => [...element.querySelectorAll("input.number")];
const textsOf = (row) => inputsOf(row).map((input) => input.value.trim());
const isBlank = (row) => textsOf(row).every((text) => !text);
const largest = (amounts) => amounts.reduce((a, b) => (b > a ? b : a), 0n);

function read(row) {
  const [hourlyText, priceText, quantityText] = textsOf(row);
  const quantity = hundredths(quantityText);
  const mw = quantity && quantity % 100n === 0n ? quantity / 100n : null;
  return { row, hourlyText, priceText, quantityText, price: cents(priceText), mw };
}

// What is wrong with a row, as the index of the input at fault and a hint.
function fault(entry, entries, offered) {
  if (entry.hourlyText && !entry.priceText) return [HOURLY, "Give a price per MWh above zero, like 4.75."];
  if (entry.priceText && !entry.price) return [PRICE, "Give a price above zero in whole cents, like 1250.50."];
  if (entry.quantityText && !entry.mw) return [QUANTITY, "Give a whole number of MW, 1 or more."];
  if (entry.mw > offered) return [QUANTITY, `Only ${offered} MW are on offer.`];
  if (!entry.price || !entry.mw) return null;
  const others = entries.filter((other) => other !== entry && other.price && other.mw);
  if (others.some((other) => other.price === entry.price)) return [PRICE, "Another row has this price."];
  const dearer = others.find((other) => other.price > entry.price && other.mw >= entry.mw);
  if (!dearer) return null;
  return [QUANTITY, `MW are cumulative: ask for more than the ${dearer.mw} MW at ${dollars(dearer.price)}.`];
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
  row.querySelector(".error-text").textContent = "";
  rows.at(-1).after(row);
}

// Whichever of a row's two prices was typed last rules the other.
function follow(input) {
  const [hourly, price] = inputsOf(input.closest(".lamination"));
  if (input === price) hourly.value = "";
  if (input !== hourly) return;
  const term = termCents(hourly.value, hours);
  price.value = term ? plain(term) : "";
}

// Brings one path's figures up to date, and gives the exposure that it would have once submitted.
function refreshPath(path) {
  keepASpareRow(path);
  const entries = rowsOf(path).map(read);
  const exposures = entries.map((entry) => (entry.price && entry.mw ? entry.price * entry.mw : 0n));
  const most = largest(exposures);
  entries.forEach(({ row, price }, index) => {
    inputsOf(row)[HOURLY].placeholder = price ? plain(perHour(price, hours)) : "";
    const cell = row.querySelector(".row-exposure");
    cell.textContent = exposures[index] ? dollars(exposures[index]) : NOTHING;
    cell.classList.toggle("binding", most > 0n && exposures[index] === most);
  });
  const typed = entries.filter(({ row }) => !isBlank(row))
    .map(({ hourlyText, priceText, quantityText }) => `${priceText || hourlyText}|${quantityText}`).join(";");
  const isChanged = entries.length > 0 && typed !== path.querySelector("[name^=shown-]").value;
  path.toggleAttribute("data-changed", isChanged);
  path.toggleAttribute("data-unsent", isChanged && typed !== path.dataset.draft); // Leaving would lose it.
  path.querySelector(".unsent")?.toggleAttribute("hidden", !isChanged);
  showSteps(path, entries.filter(({ price, mw }) => price && mw));
  return isChanged ? most : BigInt(path.dataset.standing);
}

// The server works the sentence out, so that the rules are in one place. One for another exposure is never shown.
function showOutlook(exposure) {
  const outlook = document.getElementById("outlook");
  const words = outlook.querySelector("span");
  const isFirst = outlookFor === null;
  if (exposure === outlookFor) return;
  outlookFor = exposure;
  outlook.hidden = !exposure;
  if (isFirst || !exposure) return;
  words.textContent = "…";
  setTimeout(async () => {
    if (exposure !== outlookFor) return;
    const body = new URLSearchParams({ csrfmiddlewaretoken: form.csrfmiddlewaretoken.value, cents: exposure });
    const answer = await fetch(form.dataset.outlook, { method: "POST", body })
      .then((response) => (response.ok ? response.json() : null)).catch(() => null);
    if (exposure === outlookFor) words.textContent = answer?.text ?? `it costs at most ${dollars(exposure)}.`;
  }, OUTLOOK_DELAY_MS);
}

function showLimit(exposure, isChanged) {
  const remaining = BigInt(form.dataset.limit) - BigInt(form.dataset.elsewhere) - exposure;
  document.getElementById("exposure").textContent = dollars(exposure);
  document.getElementById("remaining").textContent = dollars(remaining);
  document.getElementById("remaining").classList.toggle("urgent", remaining < 0n);
  const note = remaining < 0n ? "over your limit" : isChanged ? "once you submit" : "";
  document.getElementById("remaining-note").textContent = note;
  showOutlook(exposure);
}

function submitLabel(changed) {
  if (changed.length > 1) return `Submit ${changed.length} bids`;
  return changed.length ? `Submit ${changed[0].id}` : "Submit changes";
}

function refresh() {
  for (const element of form.querySelectorAll("[data-without-script]")) element.remove();
  const exposure = allPaths().map(refreshPath).reduce((a, b) => a + b, 0n);
  const changed = allPaths().filter((path) => path.hasAttribute("data-changed"));
  if (document.getElementById("exposure")) showLimit(exposure, changed.length > 0);
  document.getElementById("submit")?.replaceChildren(submitLabel(changed));
  for (const button of form.querySelectorAll("[data-needs-changes]")) button.disabled = !changed.length;
}

// The unsent edits as a table, which another round's desk or a spreadsheet takes.
function editsAsTable() {
  const lines = allPaths().filter((path) => path.hasAttribute("data-changed")).flatMap((path) =>
    rowsOf(path).filter((row) => !isBlank(row)).map((row) => [path.id, ...textsOf(row).slice(PRICE)].join("\t")));
  return ["path\tprice\tquantity", ...lines].join("\n");
}

form.addEventListener("input", (event) => {
  const path = event.target.closest(".path");
  if (!path) return;
  if (event.target.matches("input.number")) follow(event.target);
  showFaults(path, { except: event.target.closest(".lamination") }); // Not while it is half typed.
  refresh();
});
form.addEventListener("change", (event) => event.target.matches("input.number") && showFaults(event.target.closest(".path")));

// Cells of price and MW fill one path's rows from here down. The price is of the column that they are pasted in.
function pasteCells(input, lines) {
  const path = input.closest(".path");
  const first = rowsOf(path).indexOf(input.closest(".lamination"));
  const column = inputsOf(rowsOf(path)[first]).indexOf(input);
  const columns = column === QUANTITY ? [QUANTITY] : [column, QUANTITY];
  if (first + lines.length > maxRows || lines.some((cells) => cells.length > columns.length)) {
    rowsOf(path)[first].querySelector(".error-text").textContent =
      `Paste up to ${maxRows} rows of price and MW here, or a table that names its paths.`;
    return;
  }
  if (first === 0 && lines[0].length === 2) for (const old of inputsOf(path)) old.value = ""; // A whole bid.
  lines.forEach((cells, offset) => {
    const inputs = inputsOf(rowsOf(path)[first + offset]);
    cells.forEach((text, index) => follow(Object.assign(inputs[columns[index]], { value: text.trim() })));
    keepASpareRow(path, { evenIfBlank: offset < lines.length - 1 && first + offset + 1 === rowsOf(path).length });
  });
  showFaults(path);
  refresh();
}

// A table that names its paths goes to the server, which reads it as it would a file and gives the grid back filled.
document.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text");
  const lines = text.trim().split(/\r?\n/).map((line) => line.split("\t"));
  if (form.pasted && NAMES_A_PATH.test(text) && /\d/.test(text) && !(event.target === form.pasted && form.pasted.value)) {
    event.preventDefault();
    // A table with no header is in the unit of the column that it is pasted in.
    const isPerMwh = event.target.name?.startsWith("hourly-") && NAMES_A_PATH.test(lines[0][0]);
    form.pasted.value = isPerMwh ? `${["Path", "Price ($/MWh)", "MW"].join(/[\t;,]/.exec(text)?.[0])}\n${text}` : text;
    form.requestSubmit(form.fill);
  } else if (event.target.matches?.("input.number") && (lines.length > 1 || lines[0].length > 1)) {
    event.preventDefault();
    pasteCells(event.target, lines);
  }
});

// Enter goes from a price to its MW, and on to the next row's price of the same kind.
function nextInput(input, { key, shiftKey }) {
  const rows = rowsOf(form);
  const index = rows.indexOf(input.closest(".lamination"));
  const column = inputsOf(rows[index]).indexOf(input);
  const cell = (step, at) => rows[index + step] && inputsOf(rows[index + step])[at];
  const priceColumn = textsOf(rows[index])[HOURLY] ? HOURLY : PRICE;
  if (key !== "Enter") return cell(key === "ArrowDown" ? 1 : -1, column);
  if (shiftKey) return column === QUANTITY ? cell(0, priceColumn) : cell(-1, QUANTITY);
  if (isBlank(rows[index])) return cell(1, column);
  return column === QUANTITY ? cell(1, priceColumn) : cell(0, QUANTITY);
}

document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    document.getElementById("submit")?.click();
  } else if (event.target.matches("input.number") && ["Enter", "ArrowDown", "ArrowUp"].includes(event.key)) {
    event.preventDefault(); // Enter alone must never send a half-typed bid.
    const next = nextInput(event.target, event);
    next?.focus();
    next?.select();
  }
});

form.addEventListener("submit", (event) => {
  const name = event.submitter?.name === "withdraw" && event.submitter.value;
  if (name && !confirm(`Withdraw your bid on ${name}?`)) event.preventDefault();
  else isLeavingOnPurpose = true;
});
addEventListener("beforeunload", (event) => {
  if (!isLeavingOnPurpose && form.querySelector("[data-unsent]")) event.preventDefault();
});

form.querySelector(".keys")?.removeAttribute("hidden");
refresh();
watch(form, { refresh, editsAsTable });
