// An open desk learns of the close, an extension or a colleague's bid. It never touches what is being typed.

const POLL_MS = 10_000;
const ENDED = ["closed", "published", "cancelled"];
const SIGNED_OUT = "You have been signed out. Submit as usual: your edits are kept while you sign in again.";

const element = (name, properties) => Object.assign(document.createElement(name), properties);
const editedPaths = (form) => [...form.querySelectorAll(".path[data-changed]")].map(({ id }) => id);

function tell(...content) {
  const notice = element("p", { className: "notice warning" });
  notice.append(...content);
  document.getElementById("news").replaceChildren(notice);
}

function tellOfTheEnd(form, status, editsAsTable) {
  const edited = editedPaths(form);
  if (!edited.length && status === "published") return location.assign(form.dataset.results);
  form.classList.add("ended");
  const ending = status === "cancelled" ? "This round is cancelled." : "Bidding has closed. Your standing bids are in the book.";
  const link = element("a", { href: form.dataset.results, target: "_blank" });
  link.textContent = status === "published" ? "See the results" : "See the round";
  if (!edited.length) return tell(`${ending} `, link);
  const copy = element("button", { type: "button", className: "small", textContent: "Copy my edits" });
  copy.onclick = () => navigator.clipboard.writeText(editsAsTable()).then(() => (copy.textContent = "Copied"));
  tell(`${ending} Your edits on ${edited.join(", ")} were not sent, and are still below. `, link, " ", copy);
}

// Takes from a fresh copy of the page each path that has changed, and gives their names. An edited one keeps its rows.
function takePaths(form, fresh) {
  const changed = [];
  for (const path of form.querySelectorAll(".path:not(.head)")) {
    const twin = fresh.getElementById(path.id);
    if (!twin || twin.dataset.version === path.dataset.version) continue;
    changed.push(path.id);
    if (path.hasAttribute("data-changed")) {
      Object.assign(path.dataset, { version: twin.dataset.version, standing: twin.dataset.standing });
      path.querySelector("[name^=shown-]").value = twin.querySelector("[name^=shown-]")?.value ?? "";
      path.querySelector(".standing").replaceWith(twin.querySelector(".standing"));
    } else {
      path.replaceWith(twin);
    }
  }
  return changed;
}

async function catchUp(form, state, { refresh, editsAsTable }) {
  const response = await fetch(form.action);
  if (!response.ok) return;
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  const freshForm = fresh.getElementById("desk"); // Once the results are out, the page is theirs.
  const was = { ...form.dataset };
  Object.assign(form.dataset, freshForm?.dataset ?? state);
  const now = form.dataset;
  Object.assign(document.getElementById("status"), { className: `tag ${now.status}`, textContent: now.status });
  const timeLeft = freshForm?.querySelector(".time-left") ?? element("div", { className: "time-left" });
  form.querySelector(".time-left").replaceWith(timeLeft);
  document.dispatchEvent(new Event("times-changed"));
  const changed = freshForm ? takePaths(form, fresh) : [];
  if (ENDED.includes(now.status)) return tellOfTheEnd(form, now.status, editsAsTable);

  form.classList.remove("ended");
  for (const selector of [".actions", "#withdraw-all"]) {
    const twin = freshForm.querySelector(selector);
    if (twin) form.querySelector(selector)?.replaceWith(twin);
  }
  refresh();
  const news = [];
  if (now.status !== was.status) news.push(`This round is now ${now.status}.`);
  if (now.closesAt !== was.closesAt) news.push(`The close has moved to ${now.closesAt.slice(0, 16).replace("T", ", ")} EST.`);
  if (changed.length) news.push(`Your standing bid on ${changed.join(", ")} was changed elsewhere.`);
  const edited = editedPaths(form).join(", ");
  if (news.length) tell(news.join(" "), edited && ` Your edits are kept. Submitting sends the edits and drafts on ${edited}.`);
}

export function watch(form, desk) {
  let isAsking = false;
  async function poll() {
    if (isAsking || document.hidden) return;
    isAsking = true;
    try {
      const response = await fetch(form.dataset.state);
      if (response.redirected) return tell(SIGNED_OUT);
      const { token, ...state } = await response.json();
      if (state.participant !== form.dataset.participant) return tell("You have switched participant in another tab.");
      for (const input of document.getElementsByName("csrfmiddlewaretoken")) input.value = token;
      if (document.getElementById("news").textContent === SIGNED_OUT) document.getElementById("news").replaceChildren();
      if (Object.entries(state).some(([name, value]) => form.dataset[name] !== value)) await catchUp(form, state, desk);
    } catch {
      // Offline: it asks again soon.
    } finally {
      isAsking = false;
    }
  }
  setInterval(poll, POLL_MS);
  for (const event of ["visibilitychange", "time-up"]) document.addEventListener(event, poll);
}
