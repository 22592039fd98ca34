// Shows an auction's derived dates and proposed MW as it is entered, by asking for the preview that the button gives.

const form = document.getElementById("operation");
let latest = 0;

form.querySelector(".schedule").addEventListener("change", async () => {
  const request = ++latest;
  const body = new FormData(form);
  body.set("preview", "1");
  const response = await fetch(location.href, { method: "POST", body });
  const preview = new DOMParser().parseFromString(await response.text(), "text/html");
  if (request !== latest) return;
  for (const part of preview.querySelectorAll("[data-live]")) {
    document.getElementById(part.id)?.replaceChildren(...part.childNodes);
  }
});
