// Dragging a term onto another in a tree leads to the screen that previews the move.

(() => {
  let dragged;
  const nodeAt = (event) => event.target.closest?.("[data-move] .node[data-iri]");

  document.addEventListener("dragstart", (event) => (dragged = nodeAt(event)));
  document.addEventListener("dragend", () => (dragged = null));
  document.addEventListener("dragleave", (event) => nodeAt(event)?.classList.remove("target"));
  document.addEventListener("dragover", (event) => {
    const node = nodeAt(event);
    if (!dragged || !node || dragged.parentElement.contains(node)) return;
    event.preventDefault();
    node.classList.add("target");
  });
  document.addEventListener("drop", (event) => {
    const node = nodeAt(event);
    if (!dragged || !node) return;
    event.preventDefault();
    const address = new URL(node.closest("[data-move]").dataset.move, location.href);
    const above = dragged.parentElement.parentElement.closest("li")?.querySelector(".node").dataset.iri;
    address.search = new URLSearchParams({ iri: dragged.dataset.iri, parent: node.dataset.iri, instead_of: above ?? "" });
    const bar = dragged.parentElement.ariaSelected === "true" && document.getElementById("tree-selection");
    if (!bar) return location.assign(address);
    // All that is selected goes along.
    const more = Object.entries({ to: node.dataset.iri, from: above ?? "" });
    const fields = more.map(([name, value]) => Object.assign(document.createElement("input"), { type: "hidden", name, value }));
    bar.append(...fields);
    bar.requestSubmit(bar.querySelector("[value=move]"));
    for (const field of fields) field.remove();
  });
})();
