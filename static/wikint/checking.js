// Shows what the change would do while it is being made. One check runs at a time.

const PAUSE = 700;
const form = document.getElementById("editor");
const result = document.getElementById("check-result");
const state = document.getElementById("check-state");
let timer, running, checked;

function contents() {
  const fields = new URLSearchParams(new FormData(form));
  for (const name of ["summary", "remedy", "rank_reason"]) fields.delete(name);
  return fields;
}

async function check(why) {
  clearTimeout(timer);
  while (running) await running;
  const body = contents();
  const sent = body.toString();
  if (sent === checked && why === undefined) return;
  body.set(why ? "why" : "preview", why ?? "");
  state.textContent = "Checking…";
  running = fetch(form.action, { method: "POST", body, headers: { "HX-Request": "true" }, redirect: "error" })
    .then((response) => (response.ok ? response.text() : null))
    .catch(() => null);
  const html = await running;
  running = null;
  if (html === null) return void (state.textContent = "The check failed: you may be offline or logged out.");
  // An answer about an older text would mark the wrong place. The next check is already due.
  if (sent !== contents().toString()) return later();
  checked = sent;
  result.innerHTML = html;
  showConflict(result.querySelector("#conflict-found"));
  const hasConflict = result.querySelector(".badge.bad, .notice.error");
  state.textContent = result.querySelector("#live-error") ? "" : hasConflict ? "Checked: a conflict." : "Checked.";
  form.dispatchEvent(new CustomEvent("checked", { detail: result.querySelector("#live-error")?.dataset }));
}

// It stands beside Save, which stays on the screen. A screen reader says it anew whenever it is replaced.
function showConflict(found) {
  const notice = document.getElementById("new-conflict");
  if (notice && found && notice.innerHTML !== found.innerHTML) notice.innerHTML = found.innerHTML;
}

function later() {
  clearTimeout(timer);
  timer = setTimeout(check, PAUSE);
}

// Half of a name in a picker is no mistake yet.
form.addEventListener("input", (event) => event.target.dataset.pick || later());
form.addEventListener("change", later);
form.addEventListener("submit", async (event) => {
  const button = event.submitter;
  if (button?.name !== "why" && button?.name !== "preview") return clearTimeout(timer);
  event.preventDefault();
  await check(button.name === "why" && button.getAttribute("aria-expanded") !== "true" ? button.value : "");
  if (button.name === "why") document.getElementById(button.id)?.focus();
  else result.scrollIntoView({ block: "nearest" });
});
if ("checkAtOnce" in form.dataset || ("unsaved" in form.dataset && !document.querySelector("[role=alert]"))) check();

const save = document.getElementById("save");
if (save) {
  document.getElementById("save-keys").hidden = false;
  // Before a picker or the script's editor sees the key.
  const saveByKey = (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || event.target.closest("a, dialog")) return;
    if (!form.isConnected || (event.target.form && event.target.form !== form)) return;
    event.preventDefault();
    event.stopPropagation();
    if (!event.repeat) save.click();
  };
  document.addEventListener("keydown", saveByKey, { capture: true });
}
