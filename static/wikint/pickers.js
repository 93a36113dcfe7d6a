// Offers terms as one types in the search box or a picker, as a combobox that works by keyboard.

(() => {
  const FIELDS = "#search, input[data-pick], input[data-formula]";
  const MARGIN = 4;
  const list = Object.assign(document.createElement("ul"), { id: "suggestions", className: "suggestions" });
  list.setAttribute("role", "listbox");
  list.setAttribute("aria-label", "Terms");
  let field, timer, asking, terms = [], active = -1;

  function close() {
    clearTimeout(timer);
    asking?.abort();
    list.remove();
    terms = [];
    field?.setAttribute("aria-expanded", "false");
    field?.removeAttribute("aria-activedescendant");
    field?.removeAttribute("aria-controls");
  }

  // In a formula, the name that is being typed before the cursor.
  function unfinishedName() {
    const last = field.value.slice(0, field.selectionStart).match(/'[^']*'?|[\p{L}\p{N}_]+|[^]/gu)?.at(-1) ?? "";
    return /^('[^']+|[\p{L}_].+)$/u.test(last) && !/^(and|or|not|in|count|inverse)$/.test(last) ? last : "";
  }

  function address() {
    const url = new URL(field.closest("[data-suggest]").dataset.suggest, location.href);
    if ("formula" in field.dataset) {
      url.searchParams.set("q", unfinishedName().replace("'", ""));
      url.searchParams.set("kind", "property");
      return url;
    }
    url.searchParams.set("q", field.value);
    if (!field.dataset.pick) return url;
    url.searchParams.set("kind", field.dataset.pick);
    if (field.form.elements.borrow) url.searchParams.set("borrow", "");
    const row = field.dataset.pick === "property" ? null : field.closest(".said");
    if (row?.querySelector(".how")?.value === "value") url.searchParams.set("kind", "individual");
    const property = row?.querySelector("[name$='-property-pick']")?.value;
    if (property) url.searchParams.set("property", JSON.parse(property)[0]);
    return url;
  }

  async function ask() {
    if ("formula" in field.dataset && !unfinishedName()) return close();
    asking?.abort();
    asking = new AbortController();
    let found;
    try {
      found = (await (await fetch(address(), { signal: asking.signal })).json()).terms;
    } catch {
      return;
    }
    if (!found.length) return close();
    terms = found;
    list.replaceChildren(...terms.map(option));
    field.after(list);
    // A list that is wider than its field is moved just enough to stay on the screen.
    list.style.left = 0;
    list.style.left = `${Math.min(0, document.documentElement.clientWidth - MARGIN - list.getBoundingClientRect().right)}px`;
    field.setAttribute("aria-expanded", "true");
    field.setAttribute("aria-controls", list.id);
    // In the search box Enter searches, unless a term was chosen with the arrows.
    activate(field.dataset.pick ? Math.max(0, terms.findIndex(isTyped)) : -1);
  }

  // Terms in use are listed first, but Enter takes the one with just the name that was typed.
  function isTyped(term) {
    return term.label.toLowerCase() === field.value.trim().toLowerCase();
  }

  function option(term, index) {
    const item = Object.assign(document.createElement("li"), { id: `suggestion-${index}` });
    const label = Object.assign(document.createElement("bdi"), { textContent: term.label });
    if (term.language) label.lang = term.language;
    if (term.fallback) label.dataset.fallback = term.fallback;
    item.append(label);
    item.setAttribute("role", "option");
    for (const text of [term.detail, term.definition].filter(Boolean)) {
      item.append(Object.assign(document.createElement("small"), { textContent: text, dir: "auto" }));
    }
    item.addEventListener("click", () => choose(term));
    return item;
  }

  function activate(index) {
    active = index;
    [...list.children].forEach((item, at) => item.setAttribute("aria-selected", at === index));
    if (index < 0) return field.removeAttribute("aria-activedescendant");
    field.setAttribute("aria-activedescendant", list.children[index].id);
    list.children[index].scrollIntoView({ block: "nearest" });
  }

  // Saving the form borrows the terms of this package that it uses.
  function noteLender(form, value) {
    if (new FormData(form).getAll("borrow").includes(value)) return;
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "borrow", value }));
  }

  function choose(term) {
    const picker = field;
    close();
    if ("formula" in picker.dataset) {
      const name = /^[^'<:]*-[^:]*$/.test(term.name) ? `'${term.name}'` : term.name;
      picker.setRangeText(name, picker.selectionStart - unfinishedName().length, picker.selectionStart, "end");
      return picker.dispatchEvent(new Event("change", { bubbles: true }));
    }
    if (!picker.dataset.pick) return location.assign(term.address);
    if (term.source) noteLender(picker.form, term.source);
    picker.value = term.label;
    picker.parentElement.querySelector("[type=hidden]").value = JSON.stringify([term.iri, term.label]);
    picker.dispatchEvent(new Event("change", { bubbles: true }));
    if (picker.dataset.pick === "property") goOn(picker.closest(".said"), term);
  }

  // After its property a restriction needs a class, or for data mostly a bound.
  function goOn(row, property) {
    const value = row?.querySelector("[name$='-value']");
    if (value?.value !== "") return;
    const how = row.querySelector(".how");
    if (how && property.takes_data) value.placeholder = "type of value";
    (how && property.takes_data ? how : value).focus();
  }

  // The IRI and the label.
  function pickedIn(picker) {
    return JSON.parse(picker.parentElement.querySelector("[type=hidden]").value || "[]");
  }

  // Enter may come before the list. It then takes a term only if that is called just what was typed.
  async function chooseTyped() {
    const [picker, typed] = [field, field.value];
    if (!picker.dataset.pick || !typed || pickedIn(picker)[1] === typed) return;
    clearTimeout(timer);
    await ask();
    const term = field === picker && picker.value === typed && terms.find(isTyped);
    if (term) choose(term);
  }

  // The field keeps the focus while an option is clicked.
  list.addEventListener("mousedown", (event) => event.preventDefault());

  function enter(target) {
    if (!target.matches?.(FIELDS)) return false;
    field = target;
    field.setAttribute("role", "combobox");
    field.setAttribute("aria-autocomplete", "list");
    field.setAttribute("aria-expanded", list.isConnected);
    return true;
  }

  document.addEventListener("focusin", ({ target }) => {
    if (enter(target) && !field.value && field.dataset.pick && field.closest(".said")) ask();
  });
  document.addEventListener("focusout", ({ target }) => target === field && close());
  document.addEventListener("input", ({ target }) => {
    if (!enter(target)) return;
    clearTimeout(timer);
    asking?.abort();
    // What is listed answers the text before this key, so Enter mustn't take it.
    if (terms.length) activate(-1);
    timer = setTimeout(ask, 120);
  });
  document.addEventListener("keydown", (event) => {
    if (event.target !== field || event.isComposing) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && !terms.length) ask();
    else if (step) activate((Math.max(active, step < 0 ? 0 : -1) + step + terms.length) % terms.length);
    else if (event.key === "Enter" && terms[active]) choose(terms[active]);
    else if (event.key === "Escape" && terms.length) close();
    // In a picker Enter means "take this term", and shouldn't save the page because the list was late.
    else if (event.key !== "Enter" || !field.closest("#editor")) return;
    else chooseTyped();
    event.preventDefault();
  });

  // A field has the focus, and can be typed in, before this script has come.
  if (enter(document.activeElement) && field.value !== field.defaultValue) ask();
})();
