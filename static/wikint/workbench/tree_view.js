// Draws a tree, and works it by mouse and by keyboard, after the WAI-ARIA pattern for a tree view.

import { element } from "./requests.js";
import { TOP, iriAt, placeBelow } from "./tree_model.js";

const TYPING_PAUSE = 700;

export class TreeView {
  // `on` has `go(address)`, `toggled()`, `more(parent)` and, if terms can be selected, `selected()`.
  constructor(selection, on) {
    Object.assign(this, { selection, on, current: null, typed: "", typedAt: 0 });
    this.root = element("ul", { className: "tree", id: "tree", role: "tree" });
    if (on.selected) this.root.ariaMultiSelectable = "true";
    this.root.addEventListener("click", (event) => this.click(event));
    this.root.addEventListener("keydown", (event) => this.press(event));
    this.root.addEventListener("focusin", ({ target }) => this.enter(target.closest("li")));
    // With Shift, a browser would select the text between two clicks.
    this.root.addEventListener("mousedown", (event) => event.shiftKey && event.preventDefault());
  }

  get items() {
    return [...this.root.querySelectorAll("li")];
  }

  itemOf(iri) {
    return [this.active, ...this.items].find((item) => item?.isConnected && item.node?.iri === iri);
  }

  // Items that stay are not drawn anew, so the focus and the scroll position stay too.
  draw(model = this.model) {
    const hadFocus = this.root.contains(document.activeElement);
    const { place = "", node } = this.active ?? {};
    this.model = model;
    this.drawLevel(this.root, TOP);
    this.root.hidden = !this.root.children.length;
    if (!this.active?.isConnected) {
      const above = this.items.findLast((item) => place.startsWith(`${item.place}\n`));
      this.enter(this.itemOf(node?.iri ?? this.current) ?? above ?? this.items[0]);
    }
    if (hadFocus && !this.root.contains(document.activeElement)) this.active?.focus({ preventScroll: true });
  }

  drawLevel(list, place) {
    const { nodes = [], more = false } = this.model.level(iriAt(place)) ?? {};
    const old = new Map([...list.children].map((item) => [item.place, item]));
    const items = nodes.map((node) => this.drawItem(old.get(placeBelow(place, node.iri)), placeBelow(place, node.iri), node));
    if (more) items.push(old.get(`${place}\n`) ?? element("li", { role: "treeitem", className: "more", tabIndex: -1, place: `${place}\n`, parent: iriAt(place) }, "more…"));
    const staying = new Set(items);
    for (const item of old.values()) if (!staying.has(item)) item.remove();
    items.forEach((item, at) => list.children[at] === item || list.insertBefore(item, list.children[at] ?? null));
  }

  drawItem(item, place, node) {
    item ??= element("li", { role: "treeitem", tabIndex: -1, place }, element("div"));
    if (item.node !== node && JSON.stringify(item.node) !== JSON.stringify(node)) {
      const link = element("a", { tabIndex: -1 }, node.label);
      for (const [name, value] of Object.entries(node.link)) link.setAttribute(name, value);
      const row = item.firstElementChild;
      row.replaceChildren(element("span", { className: "twisty" }), element("span", { className: "name" }, link));
      if (this.on.selected) row.append(element("span", { className: "tick", title: "Select" }));
      row.className = node.isContext ? "node context" : "node";
      row.dataset.iri = node.iri;
      item.ariaLabel = node.label;
    }
    item.node = node;
    const isOpen = node.hasChildren && this.model.open.has(place);
    set(item, "ariaExpanded", node.hasChildren ? String(isOpen) : null);
    set(item, "ariaCurrent", node.iri === this.current ? "page" : null);
    set(item, "ariaSelected", this.on.selected ? String(this.selection.has(node.iri)) : null);
    if (!isOpen) item.children[1]?.remove();
    else this.drawLevel(item.children[1] ?? item.appendChild(element("ul", { role: "group" })), place);
    return item;
  }

  // The one item that Tab stops at.
  enter(item) {
    if (this.active) this.active.tabIndex = -1;
    this.active = item;
    if (item) item.tabIndex = 0;
  }

  focus(item) {
    item?.focus({ preventScroll: true });
    (item?.firstElementChild ?? item)?.scrollIntoView({ block: "nearest" });
  }

  toggle(items, open) {
    for (const item of items) if (item.ariaExpanded) this.model.open[open ? "add" : "delete"](item.place);
    this.draw();
    this.on.toggled();
  }

  async activate(item) {
    if (item.node) return this.on.go(item.node.link.href, item.node.iri);
    const before = item.previousElementSibling;
    await this.on.more(item.parent);
    this.focus(before?.nextElementSibling);
  }

  select(items, selected) {
    for (const { node } of items) if (node) this.selection[selected ? "add" : "delete"](node.iri);
    this.draw();
    this.on.selected();
  }

  selectBetween(one, other) {
    const items = this.items;
    const ends = [items.indexOf(one?.isConnected ? one : other), items.indexOf(other)];
    this.select(items.slice(Math.min(...ends), Math.max(...ends) + 1), true);
  }

  flip(item) {
    this.anchor = item;
    this.select([item], item.ariaSelected !== "true");
  }

  click(event) {
    const item = event.target.closest(".node, .more")?.closest("li");
    const isSelecting = event.ctrlKey || event.metaKey || event.shiftKey || event.target.matches(".tick");
    if (!item || event.altKey || (isSelecting && !this.on.selected)) return;
    event.preventDefault();
    const from = this.anchor ?? this.itemOf(this.current);
    item.focus({ preventScroll: true });
    if (event.target.matches(".twisty") && item.ariaExpanded) this.toggle([item], item.ariaExpanded === "false");
    else if (!isSelecting) this.activate(item);
    else if (event.shiftKey) this.selectBetween(from, item);
    else this.flip(item);
  }

  press(event) {
    const { key, shiftKey } = event;
    const [item, items] = [this.active, this.items];
    const isTyping = event.timeStamp - this.typedAt < TYPING_PAUSE;
    const next = { ArrowDown: items[items.indexOf(item) + 1], ArrowUp: items[items.indexOf(item) - 1], Home: items[0], End: items.at(-1) };
    if (event.altKey) return;
    if (event.ctrlKey || event.metaKey) {
      if (key !== "a" || !this.on.selected) return;
      this.select(items.filter((each) => !each.node?.isContext), true);
    } else if (key in next) {
      if (shiftKey && this.on.selected && next[key]) this.selectBetween(item, next[key]);
      this.focus(next[key]);
    } else if (key === "ArrowRight") {
      if (item.ariaExpanded === "false") this.toggle([item], true);
      else this.focus(item.querySelector("li"));
    } else if (key === "ArrowLeft") {
      if (item.ariaExpanded === "true") this.toggle([item], false);
      else this.focus(item.parentElement.closest("#tree li"));
    } else if (key === "Enter") this.activate(item);
    else if (key === "*") this.toggle([...item.parentElement.children], true);
    else if (key === " " && !isTyping) {
      if (!this.on.selected) this.activate(item);
      else if (shiftKey) this.selectBetween(this.anchor, item);
      else this.flip(item);
    } else if (/^[\p{L}\p{N} ]$/u.test(key)) {
      this.typed = (isTyping ? this.typed : "") + key.toLowerCase();
      this.typedAt = event.timeStamp;
      const from = items.indexOf(item) + (this.typed.length === 1);
      this.focus([...items.slice(from), ...items].find((each) => each.node?.label.toLowerCase().startsWith(this.typed)));
    } else return;
    if (!/^[\p{L}\p{N} ]$/u.test(key)) this.typedAt = 0;
    event.preventDefault();
    event.stopPropagation();
  }
}

function set(item, name, value) {
  if (item[name] !== value) item[name] = value;
}
