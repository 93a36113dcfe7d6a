// Adds a row to the form, or a condition to a definition, without asking the server.

let added = 0;

function filledIn(template, words) {
  const copy = template.content.firstElementChild.cloneNode(true);
  const fill = (text) => text.replace(/KEY|PLACE/g, (word) => words[word]);
  for (const field of copy.querySelectorAll("[name]")) {
    field.name = fill(field.name);
    if (field.name === "row" || field.name.endsWith("-condition")) field.value = fill(field.value);
  }
  return copy;
}

document.addEventListener("click", (event) => {
  const button = event.target.closest("button.add");
  if (!button) return;
  event.preventDefault();
  const definition = button.closest(".conditions");
  const template = definition ? document.getElementById("condition") : button.previousElementSibling;
  const key = `new${++added}`;
  const row = filledIn(template, { KEY: definition?.closest(".row").querySelector("[name=row]").value ?? key, PLACE: key });
  (definition ? button : template).before(row);
  // A synonym's scope has a default, as a definition's kind may have, so typing must go to the first empty field.
  const fields = [...row.querySelectorAll(".said :is(input:not([type=hidden]), textarea, select)")];
  const isSynonym = row.querySelector("[name$=-section]")?.value === "synonym";
  (isSynonym || row.querySelector(".conditions") ? fields.find((field) => !field.value) : fields[0]).focus();
});
