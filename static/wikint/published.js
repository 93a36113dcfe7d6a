// The tree and the search of static pages. Both need the list of all terms, which is fetched when first wanted.

const root = new URL(".", document.currentScript.src);
const MOST_RESULTS = 100;
let loading;

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function allTerms() {
  return (loading ??= new Promise((resolve, reject) => {
    const named = ([file, label, iri, id, names, children, deprecated]) => ({ file, label, iri, id, names, children, deprecated });
    const onerror = () => {
      loading = undefined;
      reject(new Error("The list of terms could not be loaded."));
    };
    document.head.append(make("script", { src: new URL("terms.js", root), onload: () => resolve(window.wikintTerms.map(named)), onerror }));
  }));
}

const addressOf = (file) => new URL(`terms/${file}`, root);
const linkTo = (term) => make("a", { className: term.deprecated ? "term obsolete" : "term", href: addressOf(term.file) }, term.label);

// The tree

async function showAllBelow(item) {
  const terms = await allTerms().catch(() => location.assign(addressOf(item.dataset.term)));
  if (!terms) return;
  const list = item.querySelector(":scope > ul") ?? item.appendChild(make("ul"));
  const present = new Map([...list.children].map((each) => [each.querySelector("a")?.href, each]));
  const below = terms.find((term) => term.file === item.dataset.term).children.map((place) => terms[place]);
  const items = below.map((term) => present.get(addressOf(term.file).href) ?? newItem(term));
  list.replaceChildren();
  for (const each of items) list.append(each);
  list.dataset.whole = "";
}

function newItem(term) {
  const item = make("li", {}, make("div", { className: "node" }, linkTo(term)));
  if (term.children.length) {
    item.dataset.term = term.file;
    addButtons(item);
  }
  return item;
}

function addButtons(item) {
  const list = item.querySelector(":scope > ul");
  const name = item.querySelector("a").textContent;
  const twisty = make("button", { className: "twisty", ariaLabel: `What is below ${name}`, ariaExpanded: Boolean(list) });
  twisty.onclick = () => {
    twisty.ariaExpanded = twisty.ariaExpanded !== "true";
    if (!item.querySelector(":scope > ul")) showAllBelow(item);
  };
  item.firstElementChild.prepend(twisty);
  if (list && !("whole" in list.dataset)) {
    const onclick = () => showAllBelow(item).then(() => twisty.focus());
    list.append(make("li", { className: "more" }, make("button", { className: "link", ariaLabel: `More below ${name}`, onclick }, "more…")));
  }
}

document.querySelectorAll(".tree [data-term]").forEach(addButtons);

// Search

const wordsOf = (text) => text.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, " ").normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];

// Lower is better: the very name, then its start, then the start of its words, then any part of it.
function fit(name, wanted) {
  const [whole, typed] = [name.join(""), wanted.join("")];
  if (whole === typed || `${whole}s` === typed) return 0;
  if (whole.startsWith(typed)) return 2;
  if (wanted.every((word) => name.some((each) => each.startsWith(word) || `${each}s` === word))) return 4;
  return whole.includes(typed) ? 6 : Infinity;
}

function hit(term, text, wanted) {
  if (text === term.iri) return { term, rank: -1 };
  term.words ??= [term.label, term.id, ...term.names].map(wordsOf);
  const ranks = term.words.map((name, place) => fit(name, wanted) + (place > 1) + 10 * term.deprecated);
  const rank = Math.min(...ranks);
  return { term, rank, name: term.names[ranks.indexOf(rank) - 2] };
}

async function search(text) {
  const count = document.getElementById("count");
  const wanted = wordsOf(text);
  const terms = await allTerms().catch((error) => void (count.textContent = error.message));
  if (!terms) return;
  const hits = wanted.length ? terms.map((term) => hit(term, text, wanted)).filter(({ rank }) => rank < Infinity) : [];
  hits.sort((one, other) => one.rank - other.rank || one.term.label.length - other.term.label.length);
  const found = `${hits.length.toLocaleString("en")} ${hits.length === 1 ? "term" : "terms"} found${hits.length > MOST_RESULTS ? `. These are the best ${MOST_RESULTS}` : ""}.`;
  count.textContent = wanted.length ? found : "Type a label, a synonym, an ID or an IRI.";
  const row = ({ term, name }) => make("li", {}, linkTo(term), " ", make("span", { className: "fine" }, [term.id, name && `also called ${name}`].filter(Boolean).join(" · ")));
  document.getElementById("results").replaceChildren(...hits.slice(0, MOST_RESULTS).map(row));
}

const asked = new URLSearchParams(location.search);
if (document.getElementById("results")) {
  const field = document.querySelector("header input");
  field.value = asked.get("q") ?? "";
  field.oninput = () => search(field.value.trim());
  field.focus();
  field.oninput();
}

// An IRI that was redirected here, as `?iri=…` or with the fragment of a hash namespace, leads on to its term.

async function leadOn() {
  const iri = asked.get("iri");
  if (!iri && (!location.hash || document.getElementById(location.hash.slice(1)))) return;
  const isMeant = (term) => (iri ? term.iri === iri + location.hash || term.iri === iri : URL.parse(term.iri)?.hash === location.hash);
  const term = (await allTerms()).find(isMeant);
  if (term) location.replace(addressOf(term.file));
}

if (document.querySelector("[data-front]")) leadOn();
