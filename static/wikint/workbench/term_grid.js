// The grid of terms: its keys, pasting a block of cells, and others' changes to the rows that aren't being edited.

import { cellsIn } from "./cells.js";
import "./polling.js";
import { ask, batches, parse, withQuery } from "./requests.js";
import "./selection.js";

const form = document.getElementById("editor");
const body = document.querySelector("#term-grid tbody");
const FIELDS = "td textarea, td [data-pick]";
const fieldAt = (row, column) => row?.cells[column]?.querySelector(FIELDS);
const rowOf = (iri) => [...body.rows].find((row) => row.dataset.iri === iri);
const token = (row) => row.querySelector("[name=row]")?.value;
// Cells that came back from the server with a change have no old text to compare with.
const changedBefore = new Set(body.querySelectorAll(".changed"));
const waiting = new Map();

function noteChange({ target }) {
  const cell = target.closest("td");
  const differs = cell && [...cell.querySelectorAll(FIELDS)].some((field) => field.value !== field.defaultValue);
  cell?.classList.toggle("changed", differs || changedBefore.has(cell));
}

for (const type of ["input", "change"]) body.addEventListener(type, noteChange);

function step(field, direction) {
  const column = field.closest("td").cellIndex;
  let row = field.closest("tr")[direction];
  while (row && !fieldAt(row, column)) row = row[direction];
  const next = fieldAt(row, column);
  next?.focus();
  return next;
}

body.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (!target.matches(FIELDS) || event.isComposing || event.shiftKey || event.altKey) return;
  const isAt = (offset) => target.matches("textarea") && target.selectionStart === offset && target.selectionEnd === offset;
  if (key === "Enter" && target.ariaExpanded !== "true") step(target, "nextElementSibling")?.select();
  else if (key === "ArrowDown" && isAt(target.value.length)) step(target, "nextElementSibling");
  else if (key === "ArrowUp" && isAt(0)) step(target, "previousElementSibling");
  else return;
  event.preventDefault();
  event.stopPropagation();
});

body.addEventListener("paste", (event) => {
  const block = cellsIn(event.clipboardData.getData("text/plain"));
  const cell = event.target.closest("td");
  // Lines without tabs are one term's synonyms, or the paragraphs of one definition, unless a spreadsheet copied them.
  const isTable = block[0].length > 1 || cell?.matches(".label, .parent") || event.clipboardData.getData("text/html").includes("<table");
  if (!event.target.matches(FIELDS) || !isTable || (block.length === 1 && block[0].length === 1)) return;
  event.preventDefault();
  const top = cell.parentElement.sectionRowIndex;
  const pairs = block.flatMap((texts, down) => texts.map((text, across) => [fieldAt(body.rows[top + down], cell.cellIndex + across), text]));
  if (pairs.some(([field, text]) => text && !field)) return alert("What you pasted reaches beyond the cells that can be edited. Nothing was pasted.");
  for (const [field, text] of pairs.filter(([field]) => field)) {
    field.value = text;
    field.dispatchEvent(new Event("change", { bubbles: true }));
  }
});

// Each row names its own base, so one can be renewed while another holds unsaved text.
function renewRows() {
  const anchor = body.contains(document.activeElement) && document.activeElement;
  const top = anchor && anchor.getBoundingClientRect().top;
  for (const [iri, fresh] of waiting) {
    const row = rowOf(iri);
    if (row.querySelector(".changed")) row.classList.add("overtaken");
    if (row.querySelector(".changed") || row.contains(document.activeElement)) continue;
    fresh.querySelector("[name=iri]").checked = row.querySelector("[name=iri]").checked;
    fresh.classList.add("renewed");
    row.replaceWith(fresh);
    waiting.delete(iri);
  }
  if (anchor) scrollBy(0, anchor.getBoundingClientRect().top - top);
}

document.addEventListener("workbench:changed", async () => {
  for (const iris of batches([...body.rows].map((row) => row.dataset.iri))) {
    const address = withQuery(form.dataset.rows, iris.map((iri) => ["iri", iri]));
    const response = await ask(address, { headers: { "HX-Request": "true" } }).catch(() => null);
    for (const fresh of response ? [...parse(await response.text()).children] : []) {
      const { iri } = fresh.dataset;
      if (token(fresh) === token(rowOf(iri))) waiting.delete(iri);
      else waiting.set(iri, fresh);
    }
  }
  renewRows();
});
body.addEventListener("focusout", () => setTimeout(renewRows));
