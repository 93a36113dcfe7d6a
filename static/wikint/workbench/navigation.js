// Goes to another term, or shows this one anew, without loading the page around it.

import { isEdited } from "../site.js";
import { element } from "./requests.js";

const main = document.getElementById("content");
const AROUND = ["#package-bar", ".masthead .account a[href*='next=']"];
const IN_HEAD = "link[rel=canonical], link[rel=alternate]:not([type$='rss+xml']), meta[name=description], meta[name=robots], meta[property], script[type$=json]";
const FRESH_FOR = 1000;
// There the tree is below the page.
const NARROW = matchMedia("(max-width: 56rem)");
const touched = new Set();
const withoutHash = (address) => address.split("#")[0];
let shownAddress = location.href;
let loading, early, isGoing, isRefreshing, waiting;
let running = Promise.resolve();

export const here = () => document.getElementById("here").dataset;

for (const type of ["input", "change"]) main.addEventListener(type, ({ target }) => target.form?.method === "post" && touched.add(target));

export function hasUnsavedText(within = main) {
  return Boolean(within.querySelector("form[data-unsaved]")) || [...touched].some((field) => within.contains(field) && isEdited(field));
}

function mayLeave() {
  if (!hasUnsavedText()) return true;
  const fate = main.querySelector("[data-draft]") ? "It stays in this browser as a draft." : "It will be lost.";
  return confirm(`What you wrote on this page isn’t saved. ${fate} Leave the page?`);
}

// `page` is null if it can't be had, is no term's page beside the same tree, or needs other scripts or styles.
async function load(address) {
  loading?.abort();
  const { signal } = (loading = new AbortController());
  let page, response;
  try {
    response = await fetch(address, { headers: { Accept: "text/html", "X-Tree": "kept" }, cache: "no-store", signal });
    page = new DOMParser().parseFromString(await response.text(), "text/html");
  } catch {}
  const tree = (within) => within.getElementById("sidebar")?.dataset.address;
  const assets = (within) => [...within.querySelectorAll("script[src], link[rel=stylesheet]")].map((each) => each.getAttribute("src") ?? each.getAttribute("href"));
  const present = new Set(assets(document));
  const fits = page?.getElementById("here")?.dataset.mode === "read" && tree(page) === tree(document) && assets(page).every((each) => present.has(each));
  return { page: fits ? page : null, url: response?.url, isOvertaken: signal.aborted };
}

function showFrame(page) {
  document.title = page.title;
  document.body.dataset.suggest = page.body.dataset.suggest;
  for (const old of document.head.querySelectorAll(IN_HEAD)) old.remove();
  document.head.append(...page.head.querySelectorAll(IN_HEAD));
  for (const selector of AROUND) {
    const [old, fresh] = [document.querySelector(selector), page.querySelector(selector)];
    if (old && fresh && !old.isEqualNode(fresh)) old.replaceWith(fresh);
  }
}

// A click takes about as long from press to release as the answer does.
export function prepare(address) {
  if (isGoing || isRefreshing) return;
  early = { address, answer: load(address), signal: loading.signal, time: performance.now() };
}

export async function go(address, { keepFocus = false, isBack = false } = {}) {
  if (!mayLeave()) return isBack && history.pushState(null, "", shownAddress);
  const typed = () => JSON.stringify([...touched].map((field) => [field.value, field.checked]));
  const agreed = typed();
  main.ariaBusy = isGoing = true;
  const isBegun = early?.address === address && !early.signal.aborted && performance.now() - early.time < FRESH_FOR;
  const answer = isBegun ? early.answer : load(address);
  early = null;
  const { page, url, isOvertaken } = await answer;
  if (isOvertaken) return;
  main.ariaBusy = isGoing = null;
  // One can go on typing while the answer is on its way.
  if (typed() !== agreed && !mayLeave()) return isBack && history.pushState(null, "", shownAddress);
  if (!page) return isBack ? location.replace(withoutHash(address)) : location.assign(address);
  document.dispatchEvent(new Event("workbench:leave"));
  const scroll = scrollY;
  if (!isBack) {
    if (scroll !== (history.state?.scroll ?? 0)) history.replaceState({ scroll }, "");
    history[url === withoutHash(location.href) ? "replaceState" : "pushState"](null, "", url);
  }
  shownAddress = location.href;
  touched.clear();
  showFrame(page);
  const fresh = page.getElementById("content");
  const keepsFocus = !NARROW.matches && (keepFocus || document.getElementById("sidebar").contains(document.activeElement));
  main.className = fresh.className;
  main.replaceChildren(...fresh.children);
  htmx.process(main);
  if (isBack || scroll) scrollTo(0, isBack ? (history.state?.scroll ?? 0) : 0);
  if (keepsFocus) announce(main.querySelector("h1").textContent);
  else main.focus({ preventScroll: true });
  document.dispatchEvent(new Event("workbench:shown"));
}

function announce(text) {
  document.getElementById("announcement").textContent = text;
}

// One at a time: a request that is given up may have taken the messages of a save with it.
export function refresh() {
  return (waiting ??= running.then(() => {
    waiting = null;
    return (running = bringUpToDate());
  }));
}

// A block of the term's page that is the same, or that is being typed in, is left alone.
async function bringUpToDate() {
  if (here().mode !== "read" || isGoing) return;
  isRefreshing = true;
  const { page, url, isOvertaken } = await load(withoutHash(shownAddress));
  isRefreshing = false;
  if (isOvertaken) return;
  if (!page) return tellOutdated();
  if (url !== withoutHash(shownAddress)) history.replaceState(null, "", (shownAddress = url));
  showFrame(page);
  const focused = main.contains(document.activeElement) && document.activeElement;
  const isKept = (block) => block.matches("#in-place, [data-message]") || hasUnsavedText(block);
  const anchor = main.querySelector("#in-place");
  const top = anchor?.getBoundingClientRect().top;
  // Moving a block would take the focus from it, so the others are put around those that stay.
  const old = [...main.children];
  const staying = new Set(old.filter(isKept));
  let last = old.findLast((block) => staying.has(block) && block.matches("[data-message]"));
  for (const block of [...page.getElementById("content").children]) {
    const same = old.slice(old.indexOf(last) + 1).find((each) => (staying.has(each) ? isTwin(each, block) : isSame(each, block)));
    if (same) staying.add((last = same));
    else {
      // What is being edited in place stays below the block that it belongs to.
      const from = old.indexOf(last);
      if (last) last.after(block);
      else main.prepend(block);
      old.splice(from + 1, 0, block);
      staying.add((last = block));
      htmx.process(block);
    }
    if (anchor && old.indexOf(anchor) > old.indexOf(last) && holdsPencil(last, anchor.dataset.cell)) last = anchor;
  }
  for (const block of old) if (!staying.has(block)) block.remove();
  if (anchor) scrollBy(0, anchor.getBoundingClientRect().top - top);
  if (focused && !focused.isConnected) ([...main.querySelectorAll("a")].find((link) => link.href === focused.href) ?? main).focus({ preventScroll: true });
  document.dispatchEvent(new Event("workbench:refreshed"));
}

function tellOutdated() {
  const words = "This page has changed, and could not be brought up to date. ";
  const link = element("a", { href: withoutHash(shownAddress) }, "Load it again");
  if (!document.getElementById("outdated")) main.prepend(element("p", { id: "outdated", className: "notice warning", role: "status" }, words, link));
}

const holdsPencil = (block, cell) => block.matches(`a[data-cell=${cell}]`) || block.querySelector(`a[data-cell=${cell}]`);
const isTwin = (old, fresh) => old.id !== "" && old.id === fresh.id;
// Each drawing has another token, and the reader may have opened a part.
const essence = (block) => block.outerHTML.replace(/(name="csrfmiddlewaretoken" value=)"\w+"|(<details[^>]*?) open=""/g, "$1$2");
const isSame = (old, fresh) => old.tagName === fresh.tagName && essence(old) === essence(fresh);

main.addEventListener("click", (event) => {
  const link = event.target.closest("a.term");
  const isPlain = !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey || event.defaultPrevented);
  if (!link || !isPlain || here().mode !== "read" || link.pathname !== location.pathname || link.hash) return;
  event.preventDefault();
  go(link.href);
});

addEventListener("popstate", () => {
  if (withoutHash(location.href) !== withoutHash(shownAddress)) go(location.href, { isBack: true });
});

// A job has ended, and site.js would reload the page.
document.addEventListener("outdated", (event) => {
  if (here().mode !== "read") return;
  event.preventDefault();
  refresh();
  document.dispatchEvent(new Event("workbench:changed"));
});
