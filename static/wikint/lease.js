// Keeps the editor's lock while the page is open, and gives it up on leaving.

const form = document.getElementById("editor");
const lease = document.getElementById("lease");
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
addEventListener("submit", (event) => (sending = event.target === form ? !event.defaultPrevented : "resume" in event.target.elements));
addEventListener("pagehide", () => sending || navigator.sendBeacon(lease.dataset.release, credentials()));
