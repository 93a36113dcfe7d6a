// Keeps the editor's lock while the page is open, and gives it up on leaving.

const form = document.getElementById("editor");
const lease = document.getElementById("lease");
const lost = document.getElementById("lease-lost").innerHTML;
const { renew: renewAt, release: releaseAt } = lease.dataset;
let sending = false;
let renewing;

function credentials() {
  return new URLSearchParams({ csrfmiddlewaretoken: form.elements.csrfmiddlewaretoken.value });
}

async function renew() {
  if (sending || !form.isConnected) return;
  try {
    const response = await (renewing = fetch(renewAt, { method: "POST", body: credentials(), redirect: "error" }));
    if (!response.ok) throw new Error(response.statusText);
    const notice = await response.text();
    if (lease.innerHTML !== notice) lease.innerHTML = notice;
  } catch {
    lease.innerHTML = lost;
  }
}

setInterval(renew, Number(lease.dataset.seconds) * 1000);
addEventListener("online", renew);
addEventListener("pageshow", () => (sending = false));
document.addEventListener("visibilitychange", () => document.hidden || renew());
addEventListener("submit", (event) => (sending = event.target === form ? !event.defaultPrevented : "resume" in event.target.elements));
addEventListener("pagehide", () => sending || !form.isConnected || navigator.sendBeacon(releaseAt, credentials()));
// Another term takes the editor's place. A renewal that came after the release would take the lock again.
document.addEventListener("workbench:leave", () => Promise.allSettled([renewing]).then(() => navigator.sendBeacon(releaseAt, credentials())), { once: true });
