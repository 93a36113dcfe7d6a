// Small conveniences. Every page can be read, and every form sent, without them.

document.addEventListener("click", (event) => {
  const twisty = event.target.closest("a.twisty");
  if (!twisty) return;
  event.preventDefault();
  twisty.setAttribute("aria-expanded", twisty.getAttribute("aria-expanded") !== "true");
});

document.addEventListener("keydown", (event) => {
  const isTyping = event.target.closest("input, textarea, select, [contenteditable]");
  if (event.key === "/" && !isTyping && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    document.getElementById("search").select();
  }
});

// An editor's draft ends when its save has succeeded, and all drafts end on logging out.
try {
  const sent = sessionStorage.getItem("sent draft");
  sessionStorage.removeItem("sent draft");
  if (sent && !document.getElementById("editor") && document.querySelector("main > .notice.success")) localStorage.removeItem(sent);
} catch {}
document.getElementById("log-out")?.addEventListener("submit", () => {
  for (const key of Object.keys(localStorage)) if (key.startsWith("draft ")) localStorage.removeItem(key);
});

for (const button of document.querySelectorAll("[data-tick]")) {
  button.hidden = false;
  button.onclick = () => button.form.querySelectorAll(`[name=${button.dataset.tick}]`).forEach((box) => (box.checked = true));
}
