// Keeps what is typed in this browser until it is saved, and offers it again after a reload or a new login.
// Each opening of an editor writes a draft of its own, so no tab overwrites another's, nor one that is on offer.

const form = document.getElementById("editor");
const pageKey = `draft ${form.dataset.draft}`;
const ownKey = `${pageKey} #${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
let unkept = false;

function contents() {
  return [...new FormData(form)].filter(([name]) => name !== "csrfmiddlewaretoken");
}

function keep() {
  try {
    localStorage.setItem(ownKey, JSON.stringify({ action: form.action, fields: contents(), time: Date.now() }));
    unkept = false;
  } catch {
    unkept = true;
  }
}

// This page's other drafts, the newest first.
function others() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.split(" #")[0] === pageKey && key !== ownKey);
    return keys.map((key) => ({ ...JSON.parse(localStorage.getItem(key)), key })).sort((a, b) => b.time - a.time);
  } catch {
    return [];
  }
}

// Tells the next page of this tab which draft it comes from. If that is no editor, site.js reads it.
function handOver(key, time) {
  try {
    sessionStorage.setItem("sent draft", JSON.stringify({ key, time }));
  } catch {}
}

function handedOver() {
  try {
    const sent = sessionStorage.getItem("sent draft");
    sessionStorage.removeItem("sent draft");
    // Going back or reloading shows an older text than was sent.
    return performance.getEntriesByType("navigation")[0]?.type === "navigate" ? JSON.parse(sent) : null;
  } catch {
    return null;
  }
}

// The form holds unsaved text, so its draft stands in for the one that it came from, unless another tab went on with that.
function takeOver(sent) {
  keep();
  if (unkept) return;
  const text = JSON.stringify(contents());
  for (const { key, time, fields } of others()) {
    if ((key === sent?.key && time === (sent.time ?? time)) || JSON.stringify(fields) === text) localStorage.removeItem(key);
  }
}

// The server draws the draft, in whichever view it was written, and still knows the version that it began from.
function resume({ key, action, fields, time }) {
  const sender = Object.assign(document.createElement("form"), { method: "post", action, hidden: true });
  const token = ["csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value];
  for (const [name, value] of [...fields, token, ["resume", "1"], ["preview", "1"]]) {
    sender.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
  }
  document.body.append(sender);
  handOver(key, time);
  sender.requestSubmit();
}

function offer(draft) {
  const notice = Object.assign(document.createElement("p"), { className: "notice warning buttons" });
  const button = (textContent, onclick) => Object.assign(document.createElement("button"), { textContent, onclick });
  // The tab that writes it may have gone on since this page was opened.
  const newest = () => others().find(({ key }) => key === draft.key) ?? draft;
  notice.setAttribute("role", "status");
  notice.append(
    `You have an unsaved draft from ${new Date(draft.time).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" })}.`,
    button("Go on with the draft", () => resume(newest())),
    button("Discard it", () => (localStorage.removeItem(draft.key), notice.remove())),
  );
  return notice;
}

if (form.dataset.draft) {
  const sent = handedOver();
  if ("unsaved" in form.dataset) takeOver(sent);
  // A grid is shown again after it is saved.
  else if (sent?.key && document.querySelector("[data-message].success")) localStorage.removeItem(sent.key);
  const offers = Object.assign(document.createElement("div"), { id: "draft" });
  offers.append(...others().map(offer));
  if (offers.hasChildNodes()) form.parentElement.before(offers);
  form.addEventListener("input", keep);
  form.addEventListener("change", keep);
  addEventListener("submit", (event) => {
    if (event.target !== form || event.defaultPrevented) return;
    unkept = false;
    try {
      if (event.submitter?.name === "cancel") localStorage.removeItem(ownKey);
      else handOver(ownKey);
    } catch {}
  });
  // Another tab has taken over or discarded this one's draft.
  addEventListener("storage", (event) => event.key === ownKey && event.newValue === null && (unkept = true));
  addEventListener("beforeunload", (event) => unkept && event.preventDefault());
}
