// Keeps the editor's lock while the page is open, gives it up on leaving, and warns before unsaved text is lost.

const form = document.getElementById("editor");
const lease = document.getElementById("lease");
let unsaved = "unsaved" in form.dataset;
let sending = false;

function credentials() {
  return new URLSearchParams({ csrfmiddlewaretoken: form.elements.csrfmiddlewaretoken.value });
}

async function renew() {
  if (sending) return;
  try {
    const response = await fetch(lease.dataset.renew, { method: "POST", body: credentials(), redirect: "error" });
    if (!response.ok) throw new Error(response.statusText);
    const notice = await response.text();
    if (lease.innerHTML !== notice) lease.innerHTML = notice;
  } catch {
    lease.innerHTML = document.getElementById("lease-lost").innerHTML;
  }
}

setInterval(renew, Number(lease.dataset.seconds) * 1000);
addEventListener("online", renew);
addEventListener("pageshow", () => (sending = false));
document.addEventListener("visibilitychange", () => document.hidden || renew());
form.addEventListener("input", () => (unsaved = true));
form.addEventListener("submit", () => (sending = true));
addEventListener("beforeunload", (event) => unsaved && !sending && event.preventDefault());
addEventListener("pagehide", () => sending || navigator.sendBeacon(lease.dataset.release, credentials()));
