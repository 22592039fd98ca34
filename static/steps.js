// A bid as a step chart, and what it wins if the path clears at a given price.

import { cents, dollars, plain } from "./money.js";

const [TOP, BOTTOM] = [16, 112];

function add(parent, name, attributes, text) {
  const element = document.createElementNS(parent.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  parent.append(Object.assign(element, { textContent: text ?? "" }));
}

function draw(svg, steps, price) {
  const highest = Math.max(Number(steps[0].price), Number(price ?? 0));
  const most = Math.max(...steps.map(({ mw }) => Number(mw)));
  const x = (mw) => (100 * Number(mw)) / most;
  const y = (amount) => BOTTOM - ((BOTTOM - TOP) * Number(amount)) / highest;
  svg.replaceChildren();
  let from = 0;
  for (const step of steps) {
    const width = Math.max(0, x(step.mw) - from);
    const size = { x: `${from}%`, width: `${width}%`, y: y(step.price), height: BOTTOM - y(step.price) };
    add(svg, "rect", { ...size, class: price && step.price >= price ? "won" : "lost" });
    from = Math.max(from, x(step.mw));
  }
  add(svg, "line", { x2: "100%", y1: BOTTOM, y2: BOTTOM });
  if (price) add(svg, "line", { x2: "100%", y1: y(price), y2: y(price), class: "mark" });
  add(svg, "text", { y: y(steps[0].price) - 5 }, dollars(steps[0].price));
  add(svg, "text", { y: BOTTOM + 15 }, "0");
  add(svg, "text", { x: "100%", y: BOTTOM + 15, "text-anchor": "end" }, `${most.toLocaleString("en-CA")} MW`);
}

function outcome(steps, price) {
  if (!price) return "";
  const wanted = (test) => steps.filter(test).reduce((most, { mw }) => (mw > most ? mw : most), 0n);
  const [sure, most] = [wanted((step) => step.price > price), wanted((step) => step.price >= price)];
  if (!most) return "you win nothing.";
  // A lamination at exactly the clearing price may be filled in part.
  const upTo = sure < most ? "up to " : "";
  return `you win ${upTo}${most} MW and pay ${upTo}${dollars(most * price)}.`;
}

export function showSteps(path, laminations) {
  const panel = path.querySelector(".what-if");
  if (!panel) return;
  panel.hidden = !laminations.length;
  if (panel.hidden) return;
  const steps = [...laminations].sort((a, b) => Number(b.price - a.price));
  const input = panel.querySelector("input");
  input.oninput = () => (input.dataset.isChosen = "yes");
  if (!input.dataset.isChosen) {
    input.value = plain(BigInt(path.dataset.last || steps.at(-1).price));
  }
  draw(panel.querySelector("svg"), steps, cents(input.value));
  panel.querySelector("output").textContent = outcome(steps, cents(input.value));
}
