// The tree beside the page: which one is shown, its filter, and the terms that are selected in it.

import { go, here, prepare } from "./navigation.js";
import { element } from "./requests.js";
import { Matches, TreeModel, store, stored } from "./tree_model.js";
import { TreeView } from "./tree_view.js";

const PAUSE = 120;
const RETRY = 3000;
const [sidebar, pane, kinds, filter, state, bar] = ["sidebar", "tree-pane", "tree-kind", "tree-filter", "tree-state", "tree-selection"].map((id) => document.getElementById(id));
const key = sidebar.dataset.state;
const before = stored(key) ?? {};
const selection = new Set(bar && before.selection);
const models = new Map();
let matches, timer, retry, asking, filtering;
let filtered = before.filter;
let isLoggingOut = false;

const view = new TreeView(selection, {
  go: (address) => go(address, { keepFocus: true }),
  toggled: () => working(() => view.model.loadMissing()),
  more: (parent) => working(() => model().loadMore(parent)),
  selected: bar && showSelection,
});

function model() {
  if (!models.has(kinds.value)) models.set(kinds.value, new TreeModel(sidebar.dataset.address, key, kinds.value));
  return models.get(kinds.value);
}

function draw() {
  if (!matches && !model().levels.size) return;
  if (!view.root.isConnected) pane.replaceChildren(view.root);
  view.root.ariaLabel = kinds.selectedOptions[0].text;
  view.draw(matches ?? model());
  const count = matches?.count;
  if (!matches) state.textContent = view.items.length ? (model().note ?? "") : `There are no ${kinds.value} here.`;
  else if (matches.more) state.textContent = `The best ${count} matches. Type more to narrow them.`;
  else state.textContent = `${count || "No"} match${count === 1 ? "" : "es"} among the ${kinds.value}.`;
  clearTimeout(retry);
  if (model().isPending) retry = setTimeout(renew, RETRY);
}

async function working(work) {
  view.root.ariaBusy = "true";
  try {
    await work();
    draw();
  } catch (error) {
    if (error.name !== "AbortError") state.textContent = "The tree could not be loaded: you may be offline or logged out.";
  }
  view.root.ariaBusy = null;
}

// Only the tree's own box is scrolled, never the page.
function scrollToCurrent() {
  const item = view.itemOf(view.current);
  if (!item) return;
  if (!view.root.contains(document.activeElement)) view.enter(item);
  const [row, box] = [item.firstElementChild.getBoundingClientRect(), pane.getBoundingClientRect()];
  if (row.top < box.top || row.bottom > box.bottom) pane.scrollTop += row.top - box.top - box.height / 3;
}

function kindOfPage() {
  const own = here().kinds.split(", ");
  const fitting = [...kinds.options].filter((option) => option.dataset.kinds.split(", ").some((kind) => own.includes(kind)));
  return fitting.find((option) => option.selected)?.value ?? fitting[0]?.value;
}

async function showCurrent() {
  const [shown, { iri }] = [model(), here()];
  await working(async () => {
    if (kindOfPage() === shown.kind) await shown.reveal(iri);
    await shown.loadMissing();
  });
  if (iri === here().iri) scrollToCurrent();
}

function followPage() {
  view.current = here().iri;
  const kind = kindOfPage() ?? kinds.value;
  if (kind !== kinds.value) [kinds.value, filter.value, matches] = [kind, "", null];
  draw();
  if (matches) return;
  // One who has just chosen it in the tree sees it there.
  if (view.active?.node?.iri !== view.current || !view.root.contains(document.activeElement)) showCurrent();
}

function applyFilter() {
  clearTimeout(timer);
  timer = null;
  asking?.abort();
  asking = new AbortController();
  if (filter.value.trim()) {
    const [text, options] = [filter.value, { signal: asking.signal }];
    return (filtering = working(async () => {
      matches = new Matches(await model().ask([["q", text]], options));
      if (text !== filtered) pane.scrollTop = 0;
      filtered = text;
    }));
  }
  [matches, filtered] = [null, ""];
  return (filtering = showCurrent());
}

async function renew() {
  for (const [kind, other] of models) if (kind !== kinds.value) other.levels.clear();
  const wasShown = model().shows(here().iri);
  await working(() => model().renew());
  if (matches) await applyFilter();
  else if (wasShown && !model().shows(here().iri)) await showCurrent();
}

function showSelection() {
  bar.hidden = !selection.size;
  bar.querySelector("[data-count]").textContent = `${selection.size} selected:`;
  for (const old of bar.querySelectorAll("[name=iri]")) old.remove();
  bar.append(...[...selection].map((value) => element("input", { type: "hidden", name: "iri", value })));
}

function clearSelection() {
  selection.clear();
  showSelection();
  draw();
}

function save() {
  if (isLoggingOut) return;
  store(key, { kind: kinds.value, filter: filter.value, selection: [...selection], scroll: pane.scrollTop, width: sidebar.style.width });
  for (const each of models.values()) each.save();
}

pane.addEventListener("pointerdown", (event) => {
  const isPlain = event.pointerType === "mouse" && !(event.button || event.ctrlKey || event.metaKey || event.shiftKey);
  const name = isPlain && event.target.closest("#tree .name");
  if (name) prepare(name.closest("li").node.link.href);
});
filter.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(applyFilter, PAUSE);
});
filter.addEventListener("keydown", async (event) => {
  if (event.isComposing || (event.key !== "ArrowDown" && event.key !== "Enter")) return;
  event.preventDefault();
  await (timer ? applyFilter() : filtering);
  const item = view.itemOf(matches?.first) ?? view.active;
  view.focus(item);
  if (item && matches && event.key === "Enter") view.activate(item);
});
sidebar.addEventListener("keydown", async (event) => {
  if (event.key !== "Escape") return;
  if (!filter.value) return bar && clearSelection();
  event.preventDefault();
  filter.value = "";
  await applyFilter();
  if (event.target !== filter) view.focus(view.itemOf(view.current) ?? view.active);
});
kinds.addEventListener("change", async () => {
  const isKept = model().levels.size;
  await applyFilter();
  if (isKept) renew();
});
document.addEventListener("keydown", (event) => {
  const isTyping = event.target.closest("input, textarea, select, [contenteditable], dialog");
  if (event.key !== "t" || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  filter.focus();
  filter.select();
});
bar?.addEventListener("reset", () => (clearSelection(), view.focus(view.active)));
// The next screen lists the selected terms, so they needn't stay selected.
bar?.addEventListener("submit", () => selection.clear());
document.addEventListener("workbench:shown", followPage);
// A term that is renamed or merged takes its page along.
document.addEventListener("workbench:refreshed", () => view.current !== here().iri && followPage());
document.addEventListener("workbench:changed", renew);
document.getElementById("log-out")?.addEventListener("submit", () => (isLoggingOut = true));
addEventListener("pagehide", save);
addEventListener("pageshow", (event) => event.persisted && bar && (showSelection(), draw()));

sidebar.querySelector(".tree-tools").hidden = false;
sidebar.style.width = before.width ?? "";
kinds.value = before.kind ?? kinds.value;
filter.value = before.filter ?? "";
if (bar) showSelection();
kinds.value = kindOfPage() ?? kinds.value;
if (kinds.value !== before.kind) filter.value = "";
view.current = here().iri;
// What was kept is shown at once, and then compared with the site.
const wasKept = model().levels.size > 0;
draw();
pane.scrollTop = before.scroll ?? 0;
await applyFilter();
if (wasKept) await renew();
