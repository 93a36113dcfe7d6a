// Adds a row to the form without asking the server.

let added = 0;

document.addEventListener("click", (event) => {
  const button = event.target.closest("button.add");
  if (!button) return;
  event.preventDefault();
  const template = button.previousElementSibling;
  const row = template.content.firstElementChild.cloneNode(true);
  const key = `new${++added}`;
  row.querySelector("[name=row]").value = key;
  for (const field of row.querySelectorAll("[name^=KEY-]")) field.name = field.name.replace("KEY", key);
  template.before(row);
  // A synonym's scope has a default, so typing must go to its text.
  const first = row.querySelector("[name$=-section]")?.value === "synonym" ? "[name$=-value]" : ":is(input:not([type=hidden]), textarea, select)";
  row.querySelector(`.said ${first}`).focus();
});
