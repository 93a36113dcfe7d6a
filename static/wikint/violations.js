// Puts what the check finds against a shape at the field that it is about.

const form = document.getElementById("editor");

function placeOf(path) {
  const field = [...form.querySelectorAll("[data-path]")].find((part) => part.dataset.path === path);
  const text = [...form.querySelectorAll("[name$='-how']")].find((input) => input.value === path);
  return field?.querySelector(".part-rows") ?? text?.closest(".part-rows");
}

form.addEventListener("checked", () => {
  for (const old of form.querySelectorAll(".violation")) old.remove();
  for (const found of document.getElementById("at-fields")?.content.children ?? []) {
    placeOf(found.dataset.about)?.append(found.cloneNode(true));
  }
});
