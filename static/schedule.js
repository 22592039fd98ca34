// Shows an auction's derived dates as they are entered, by asking for the same preview that the button gives.

const form = document.getElementById("operation");
let latest = 0;

form.querySelector(".schedule").addEventListener("change", async () => {
  const request = ++latest;
  const body = new FormData(form);
  body.set("preview", "1");
  const response = await fetch(location.href, { method: "POST", body });
  const dates = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("dates");
  if (dates && request === latest) document.getElementById("dates").replaceChildren(...dates.childNodes);
});
