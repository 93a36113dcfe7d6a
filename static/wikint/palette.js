// The palette: "/" or Ctrl+K finds terms and actions. The search box and the bars do the same without it.

const dialog = document.getElementById("palette");
const [field, list, state] = dialog.children;
const opener = document.getElementById("open-palette");
const HELP = "↑ ↓ to choose, Enter to go, Esc to close";
let timer, asking, answered, active = 0;

function open() {
  field.value = "";
  list.replaceChildren();
  dialog.showModal();
  ask();
}

// Gives whether the list now answers what is typed.
async function ask() {
  clearTimeout(timer);
  asking?.abort();
  const { signal } = (asking = new AbortController());
  const url = new URL(dialog.dataset.address, location.href);
  url.searchParams.set("q", field.value);
  url.searchParams.set("iri", new URLSearchParams(location.search).get("iri") ?? "");
  answered = false;
  try {
    list.replaceChildren(...(await (await fetch(url, { signal })).json()).items.map(option));
  } catch {
    if (!signal.aborted) state.textContent = "There was no answer: you may be offline or logged out.";
    return false;
  }
  state.textContent = HELP;
  activate(0);
  return (answered = true);
}

function option({ label, detail, address }, index) {
  const item = Object.assign(document.createElement("li"), { id: `palette-${index}` });
  item.setAttribute("role", "option");
  item.dataset.address = address;
  item.append(
    Object.assign(document.createElement("bdi"), { textContent: label }),
    Object.assign(document.createElement("small"), { textContent: detail, dir: "auto" }),
  );
  return item;
}

function activate(index) {
  active = (index + list.children.length) % list.children.length;
  [...list.children].forEach((item, at) => item.setAttribute("aria-selected", at === active));
  field.setAttribute("aria-activedescendant", list.children[active].id);
  list.children[active].scrollIntoView({ block: "nearest" });
}

function go(item) {
  dialog.close();
  location.assign(item.dataset.address);
}

document.addEventListener("keydown", (event) => {
  const isCommand = event.ctrlKey || event.metaKey;
  const isTyping = event.target.closest("input, textarea, select, [contenteditable]");
  if (dialog.open || event.defaultPrevented || (isCommand ? event.key !== "k" : event.key !== "/" || isTyping)) return;
  event.preventDefault();
  open();
});

field.addEventListener("input", () => {
  asking?.abort();
  answered = false;
  clearTimeout(timer);
  timer = setTimeout(ask, 100);
});

field.addEventListener("keydown", async (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.isComposing || !(step || event.key === "Enter")) return;
  event.preventDefault();
  if (step) return list.children.length && activate(active + step);
  // Enter may come before the answer to the last key.
  if ((answered || (await ask())) && dialog.open) go(list.children[active]);
});

dialog.addEventListener("click", ({ target }) => {
  if (target === dialog) dialog.close();
  else if (target.closest("[role=option]")) go(target.closest("[role=option]"));
});

opener.hidden = false;
opener.addEventListener("click", open);
