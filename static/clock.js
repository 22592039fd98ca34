// Countdowns run on the market's clock. This machine's clock only measures the time since the server last spoke.

const RESYNC_MS = 30_000;
const URGENT_MS = 15 * 60_000;
const EST_MS = -5 * 3_600_000;
const root = document.documentElement;
const pad = (number) => String(number).padStart(2, "0");

let offset = Date.parse(root.dataset.now) - Date.now();
let isReloading = false;

async function resync() {
  try {
    // Dated from when the request left, so that a slow connection shows too little time left and never too much.
    const askedAt = Date.now();
    const response = await fetch(root.dataset.clock);
    if (response.ok) offset = Date.parse((await response.json()).now) - askedAt;
  } catch {
    // Offline: the last reading stands.
  }
}

function reloadSoon() {
  if (isReloading) return;
  isReloading = true;
  setTimeout(() => {
    // Never over typing. Not location.reload(), which would send a form a second time.
    if (!document.querySelector("[data-unsent]")) location.replace(location.pathname);
    document.dispatchEvent(new Event("time-up"));
  }, 2000);
}

function tick() {
  const now = Date.now() + offset;
  for (const countdown of document.querySelectorAll("[data-until]")) {
    const left = Math.max(0, Date.parse(countdown.dataset.until) - now);
    const seconds = Math.floor(left / 1000);
    const days = Math.floor(seconds / 86_400);
    const clock = [Math.floor(seconds / 3600) % 24, Math.floor(seconds / 60) % 60, seconds % 60].map(pad).join(":");
    countdown.textContent = days ? `${days}d ${clock}` : clock;
    countdown.classList.toggle("urgent", left < URGENT_MS);
    if (!left) reloadSoon();
  }
  const time = document.querySelector("[data-market-time] time");
  time.textContent = `${new Date(now + EST_MS).toISOString().slice(0, 19).replace("T", " ")} EST`;
}

function addLocalTimes() {
  const format = new Intl.DateTimeFormat("en-CA", {
    weekday: "short", hour: "2-digit", minute: "2-digit", hourCycle: "h23", timeZoneName: "short",
  });
  for (const time of document.querySelectorAll("[data-local] time:last-child")) {
    const local = Object.assign(document.createElement("span"), { className: "local" });
    local.textContent = `${format.format(new Date(time.dateTime))} your time`;
    time.after(local);
  }
}

if (root.dataset.now) {
  addLocalTimes();
  document.addEventListener("times-changed", addLocalTimes);
  tick();
  setInterval(tick, 250);
  if (document.querySelector("[data-until]")) {
    resync();
    setInterval(resync, RESYNC_MS);
    document.addEventListener("visibilitychange", resync);
  }
  if (document.querySelector("[data-reload-soon]")) reloadSoon();
}
