// Small conveniences. Every page can be read, and every form sent, without them.

document.addEventListener("click", (event) => {
  const twisty = event.target.closest("a.twisty");
  if (!twisty) return;
  event.preventDefault();
  twisty.setAttribute("aria-expanded", twisty.getAttribute("aria-expanded") !== "true");
});

// What one page leaves for the next in this tab. A browser may refuse storage.
function leave(name, value) {
  try {
    sessionStorage.setItem(name, JSON.stringify(value));
  } catch {}
}

function take(name) {
  try {
    const value = sessionStorage.getItem(name);
    sessionStorage.removeItem(name);
    return JSON.parse(value);
  } catch {
    return null;
  }
}

// An editor's draft ends when its save has succeeded, and all drafts end on logging out.
if (!document.querySelector("[data-draft]")) {
  const sent = take("sent draft");
  if (sent?.key && document.querySelector("[data-message].success")) localStorage.removeItem(sent.key);
}
document.getElementById("log-out")?.addEventListener("submit", () => {
  for (const key of Object.keys(localStorage)) if (key.startsWith("draft ")) localStorage.removeItem(key);
  sessionStorage.clear();
});

for (const button of document.querySelectorAll("[data-tick]")) {
  button.hidden = false;
  button.onclick = () => button.form.querySelectorAll(`[name=${button.dataset.tick}]`).forEach((box) => (box.checked = true));
}

// A comment that is being written outlasts the page's other buttons. Its own form's buttons send it.
for (const box of document.querySelectorAll("textarea[data-keep]")) {
  const name = `unsent ${box.dataset.keep}`;
  const unsent = take(name);
  if (unsent && !box.value.includes(unsent)) box.value = [unsent, box.value].filter(Boolean).join("\n\n");
  let isSent = false;
  addEventListener("submit", (event) => (isSent = event.target === box.form || event.target.id === "log-out"));
  box.addEventListener("input", () => (isSent = false));
  addEventListener("pagehide", () => (box.value && !isSent ? leave(name, box.value) : take(name)));
}

// When a job ends, the server asks for a reload. That must not cost what is being typed, or the page's messages.
const touched = new Set();
document.addEventListener("input", (event) => touched.add(event.target));

export function isEdited(field) {
  if (!field.isConnected) return false;
  if (field.matches("select")) return [...field.options].some((option) => option.selected !== option.defaultSelected);
  if (field.type === "checkbox" || field.type === "radio") return field.checked !== field.defaultChecked;
  return field.value !== field.defaultValue;
}

let isReloading = false;

function reload() {
  isReloading = true;
  const messages = [...document.querySelectorAll("[data-message]")].map((each) => [each.className, each.textContent]);
  leave("messages", { address: location.href, messages });
  location.reload();
}

function whenFinished(event) {
  if (event.defaultPrevented || event.detail.xhr.getResponseHeader("HX-Refresh") !== "true") return;
  event.preventDefault();
  // A term's page brings itself up to date.
  if (!document.dispatchEvent(new Event("outdated", { cancelable: true }))) return;
  // The job is still looked at while the page loads, and each reload would cut off the one before.
  if (![...touched].some(isEdited)) return isReloading || reload();
  const notice = Object.assign(document.createElement("p"), { className: "notice buttons finished" });
  const button = Object.assign(document.createElement("button"), { type: "button", className: "small", onclick: reload });
  notice.setAttribute("role", "status");
  button.append("Show the result");
  notice.append(event.target.dataset.finished ?? "It has finished.", button);
  event.target.replaceWith(notice);
}

// On the element itself: it may have left the page when the answer comes, and htmx would then reload unasked.
document.addEventListener("htmx:beforeRequest", ({ target }) => target.addEventListener("htmx:beforeOnLoad", whenFinished));

const before = take("messages");
if (before?.address === location.href) {
  for (const [className, textContent] of before.messages.reverse()) {
    const message = Object.assign(document.createElement("p"), { className, textContent });
    message.setAttribute("role", "status");
    message.dataset.message = "";
    document.getElementById("content").prepend(message);
  }
}
