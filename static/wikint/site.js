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
