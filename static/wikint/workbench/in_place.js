// Changes a term's label, definition or parents on its page.

import { go, hasUnsavedText, here, refresh } from "./navigation.js";
import { ask, element, parse } from "./requests.js";

const main = document.getElementById("content");
const box = () => document.getElementById("in-place");
const pencilOf = (cell) => main.querySelector(`a[data-cell=${cell}]`);
const isHtml = (response) => response.headers.get("Content-Type")?.startsWith("text/html");
let returnTo, isSaving;

function show(html, put) {
  const fresh = parse(html).getElementById("in-place");
  put(fresh);
  // It stands below the fields, which on a phone is off the screen.
  const held = fresh.querySelector("#held");
  if (held) return held.focus({ preventScroll: true }), held.scrollIntoView();
  const field = fresh.querySelector("textarea, .picker input") ?? fresh.querySelector("[data-close]");
  field.focus();
  fresh.querySelector("[role=alert]")?.scrollIntoView({ block: "nearest" });
  if (field.matches("input") || fresh.dataset.cell === "label") field.select?.();
  else field.setSelectionRange?.(field.value.length, field.value.length);
}

function close() {
  const { cell } = box().dataset;
  box().remove();
  return () => (returnTo?.isConnected ? returnTo : (pencilOf(cell) ?? main)).focus({ preventScroll: true });
}

const mayClose = () => !box() || !hasUnsavedText(box()) || confirm(`Your change to the ${box().dataset.cell} isn’t saved. Drop it?`);

async function open(pencil) {
  if (!pencil || isSaving || box()?.dataset.cell === pencil.dataset.cell || !mayClose()) return;
  const { iri } = here();
  returnTo = document.activeElement.closest("#sidebar li");
  let html;
  try {
    let response = await ask(pencil.dataset.form);
    // An imported term's text is changed in its home.
    if (!isHtml(response)) response = await ask((await response.json()).instead);
    html = await response.text();
  } catch {
    // The editor says what is wrong.
    return location.assign(pencil.href);
  }
  if (here().iri !== iri) return;
  box()?.remove();
  show(html, (fresh) => pencilOf(pencil.dataset.cell).closest("#content > *").after(fresh));
}

// In the tree, the key means the term that has the focus.
async function openByKey(node, cell) {
  if (node && node.iri !== here().iri) await go(node.link.href, { keepFocus: true });
  if (!node || node.iri === here().iri) open(pencilOf(cell));
}

async function save(form, button) {
  const [sent, body] = [box(), new URLSearchParams(new FormData(form, button))];
  const fields = form.querySelectorAll("textarea, input");
  isSaving = true;
  const older = main.querySelectorAll("[data-message]");
  for (const field of fields) field.readOnly = true;
  try {
    const response = await ask(form.action, { method: "POST", body, headers: { "HX-Request": "true" } });
    if (isHtml(response)) return show(await response.text(), (fresh) => sent.replaceWith(fresh));
    // An empty answer says that it was saved before.
    const { next } = response.status === 204 ? {} : await response.json();
    const returnFocus = sent.isConnected && close();
    if (next) return location.assign(next);
    for (const message of older) message.remove();
    document.dispatchEvent(new Event("workbench:changed"));
    await refresh();
    if (!returnFocus || box()) return;
    returnFocus();
    // What the site says of the save, such as a warning, stands at the top.
    if (main.querySelector("[data-message]")?.getBoundingClientRect().top < 0) scrollTo(0, 0);
  } catch {
    sent.querySelector(".notice.error")?.remove();
    const words = "It could not be saved: you may be offline or logged out. Your text is still here.";
    sent.append(element("p", { className: "notice error", role: "alert" }, words));
  } finally {
    isSaving = false;
    for (const field of fields) field.readOnly = false;
  }
}

main.addEventListener("click", (event) => {
  const pencil = event.target.closest("a[data-cell]");
  if (pencil && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
    event.preventDefault();
    open(pencil);
  } else if (event.target.matches("#in-place [data-close]")) close()();
});
main.addEventListener("submit", (event) => {
  if (!event.target.closest("#in-place")) return;
  event.preventDefault();
  if (!isSaving) save(event.target, event.submitter);
});
// On the window, so that a picker has had the key first.
addEventListener("keydown", (event) => {
  const form = event.target.closest("#in-place")?.querySelector("form");
  if (event.key === "F2") return openByKey(event.target.closest("#tree li")?.node, event.shiftKey ? "definition" : "label");
  if (!form || event.isComposing) return;
  if (event.key === "Escape" && !event.defaultPrevented && !isSaving && mayClose()) close()();
  if (event.key === "Enter" && !event.shiftKey && event.target.matches("textarea")) {
    event.preventDefault();
    form.requestSubmit();
  }
});
// Enter in a picker takes the term that is offered, and once there is no offer it saves.
main.addEventListener("keydown", (event) => {
  const { target } = event;
  if (event.key !== "Enter" || event.isComposing || !target.matches("#in-place [data-pick]") || target.ariaExpanded === "true") return;
  const picked = JSON.parse(target.parentElement.querySelector("[type=hidden]").value || "[]")[1] ?? "";
  if (picked === target.value) target.form.requestSubmit();
});
addEventListener("beforeunload", (event) => box() && hasUnsavedText(box()) && event.preventDefault());
