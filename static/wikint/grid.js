// A pattern's table: there is always an empty row at its end, and a block of cells can be pasted into it.

import { cellsIn } from "./workbench/cells.js";

const body = document.querySelector("#grid tbody");
const blank = body.lastElementChild.cloneNode(true);
const FIELDS = "td input:not([type=hidden]), td textarea";
let added = 0;

const rows = () => [...body.children].filter((row) => !row.matches(".flag"));
const fields = (row) => [...row.querySelectorAll(FIELDS)];

function addRow() {
  const row = blank.cloneNode(true);
  const key = row.querySelector("[name=row]");
  const old = key.value;
  key.value = `${old}-${++added}`;
  for (const field of row.querySelectorAll("td [name]")) field.name = key.value + field.name.slice(old.length);
  body.append(row);
  return row;
}

// A finding names a new row by the number that it would get.
function numberNewRows() {
  let number = Number(body.parentElement.dataset.last);
  for (const row of body.querySelectorAll("[data-new]")) {
    row.querySelector(".number").textContent = fields(row).some((each) => each.value.trim()) ? `new ${++number}` : "new";
  }
}
numberNewRows();

function noteChange(field) {
  field.closest("td").classList.toggle("changed", field.value !== field.defaultValue);
  if (fields(body.lastElementChild).some((each) => each.value)) addRow();
  numberNewRows();
}

for (const type of ["input", "change"]) body.addEventListener(type, ({ target }) => target.matches(FIELDS) && noteChange(target));

body.addEventListener("paste", (event) => {
  const block = cellsIn(event.clipboardData.getData("text/plain"));
  if (!event.target.matches(FIELDS) || (block.length === 1 && block[0].length === 1)) return;
  event.preventDefault();
  const first = event.target.closest("tr");
  const [top, left] = [rows().indexOf(first), fields(first).indexOf(event.target)];
  if (block.some((cells) => cells.slice(fields(first).length - left).some(Boolean))) {
    return alert("What you pasted is wider than the table from here on. Nothing was pasted.");
  }
  block.forEach((cells, down) => {
    const targets = fields(rows()[top + down] ?? addRow()).slice(left);
    targets.slice(0, cells.length).forEach((field, across) => {
      field.value = cells[across];
      noteChange(field);
    });
  });
  event.target.dispatchEvent(new Event("change", { bubbles: true }));
});

const form = body.closest("form");
let sending = false;
form.addEventListener("submit", (event) => (sending = !event.defaultPrevented));
document.querySelector("[name=refresh]")?.addEventListener("change", () => form.dispatchEvent(new Event("change")));
// The links to other rows leave the page.
addEventListener("beforeunload", (event) => {
  if (!sending && ("unsaved" in form.dataset || body.querySelector(".changed, .remove :checked"))) event.preventDefault();
});
