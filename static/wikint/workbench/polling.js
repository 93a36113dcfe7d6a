// Asks every few seconds who else is on the page, and whether anything has changed. A tab out of sight doesn't ask.

import { ask, csrfToken, element, parse } from "./requests.js";

const IDLE_AFTER = 10 * 60 * 1000;
const [SECONDS, SECONDS_FOR_OTHERS, MOST_SECONDS] = [3, 20, 60];
const tab = crypto.getRandomValues(new Uint32Array(2)).join("-");
const marker = () => document.getElementById("here");
const isMember = () => "member" in marker().dataset;
const names = new Intl.ListFormat("en");
let since = Number(marker().dataset.seen);
let lastUse = Date.now();
let timer, isAsking, editors;
let [failures, people] = [0, []];

function fields(more = {}) {
  return new URLSearchParams({ csrfmiddlewaretoken: csrfToken(), tab, ...more });
}

function showPeople() {
  const group = (editing, doing) => {
    const some = people.filter((each) => each.editing === editing).map((each) => each.name);
    return some.length ? [`${names.format(some)} ${some.length > 1 ? "are" : "is"} ${doing}`] : [];
  };
  const text = [...group(true, "editing"), ...group(false, "here too")].join("; ");
  if (marker().textContent !== text) marker().textContent = text;
}

// It lies over the page, so that no field moves under the cursor.
function showNews(html) {
  const button = element("button", { type: "button", className: "small", onclick: () => news.remove() }, "Close");
  const ending = element("p", { className: "buttons fine" }, "Saving merges your edit with this.", button);
  const news = document.getElementById("news") ?? element("aside", { id: "news", role: "status" }, ending);
  document.getElementById("content").append(news);
  news.lastElementChild.before(parse(html));
}

async function poll() {
  if (isAsking || document.hidden) return;
  clearTimeout(timer);
  isAsking = true;
  const { iri, mode, poll: address } = marker().dataset;
  try {
    const editing = mode === "edit" || mode === "grid" || document.getElementById("in-place");
    const body = fields({ iri, since, ...(editing && { editing: "" }) });
    const answer = await (await ask(address, { method: "POST", body })).json();
    const isSamePage = marker().dataset.iri === iri;
    [since, failures, people] = [answer.at, 0, isSamePage ? answer.people : []];
    showPeople();
    if (answer.news && mode === "edit" && isSamePage) showNews(answer.news);
    if (answer.changed) document.dispatchEvent(new Event("workbench:changed"));
    // An editor takes a lock on coming and gives it back on leaving, and the page tells of locks.
    const now = people.filter((each) => each.editing).map((each) => each.name).join();
    if (answer.changed || now !== (editors ?? now)) document.dispatchEvent(new Event("workbench:outdated"));
    editors = isSamePage ? now : null;
  } catch {
    [failures, people] = [failures + 1, []];
    showPeople();
  }
  isAsking = false;
  const seconds = isMember() ? SECONDS : SECONDS_FOR_OTHERS;
  const isIdle = Date.now() - lastUse > IDLE_AFTER;
  timer = setTimeout(poll, 1000 * Math.min(seconds * (isIdle ? 4 : 1) * 2 ** failures, MOST_SECONDS));
}

// Not at once, so that it doesn't hold up somebody who walks through the tree.
function soon() {
  // If the long wait began anew at each term, one who keeps moving would never learn of a change.
  if (timer && !isMember()) return;
  clearTimeout(timer);
  timer = setTimeout(poll, isMember() ? 500 : 1000 * SECONDS_FOR_OTHERS);
}

for (const type of ["keydown", "pointerdown"]) addEventListener(type, () => (lastUse = Date.now()), { capture: true });
document.addEventListener("workbench:shown", () => (([people, editors] = [[], null]), soon()));
document.addEventListener("workbench:refreshed", showPeople);
document.addEventListener("visibilitychange", poll);
addEventListener("online", poll);
addEventListener("pageshow", soon);
addEventListener("pagehide", () => isMember() && navigator.sendBeacon(marker().dataset.poll, fields()));
soon();
