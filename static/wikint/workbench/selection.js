// The bar of things to do with the terms that are ticked.

import { LONGEST_ADDRESS, csrfToken, element } from "./requests.js";

const boxesOf = (bar) => [...bar.elements].filter((each) => each.type === "checkbox");

function count(bar) {
  const ticked = boxesOf(bar).filter((box) => box.checked).length;
  bar.querySelector("[data-count]").textContent = ticked ? `${ticked} selected:` : "With the ticked terms:";
  for (const button of bar.querySelectorAll("button")) button.disabled = !ticked;
  const all = document.querySelector(`[data-tick-all=${bar.id}]`);
  if (all) Object.assign(all, { hidden: false, checked: ticked === boxesOf(bar).length });
}

for (const bar of document.querySelectorAll("form.selection")) {
  bar.addEventListener("submit", () => {
    if (new URLSearchParams(new FormData(bar)).toString().length < LONGEST_ADDRESS) return;
    const token = element("input", { type: "hidden", name: "csrfmiddlewaretoken", value: csrfToken() });
    bar.method = "post";
    bar.append(token);
    setTimeout(() => ((bar.method = "get"), token.remove()));
  });
  if (!boxesOf(bar).length) continue;
  let last;
  // On the way down, so that a form around the boxes doesn't take a tick for an edit.
  for (const type of ["input", "change"]) {
    addEventListener(type, (event) => (event.target.form === bar || event.target.dataset.tickAll) && event.stopPropagation(), { capture: true });
  }
  document.addEventListener("click", ({ target, shiftKey }) => {
    const boxes = boxesOf(bar);
    const ends = [boxes.indexOf(shiftKey && last?.isConnected ? last : target), boxes.indexOf(target)];
    const isAll = target.dataset.tickAll === bar.id;
    if (!isAll && ends[1] < 0) return;
    for (const box of isAll ? boxes : boxes.slice(Math.min(...ends), Math.max(...ends) + 1)) box.checked = target.checked;
    last = isAll ? null : target;
    count(bar);
  });
  bar.addEventListener("reset", () => setTimeout(count, 0, bar));
  addEventListener("pageshow", () => count(bar));
  count(bar);
}
