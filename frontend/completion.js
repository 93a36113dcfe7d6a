// Completion in a script: the site's terms by label, and the words of Manchester syntax.
import { autocompletion } from "@codemirror/autocomplete";

import { OPERATORS } from "./languages.js";

const SECTIONS = `Annotations SubClassOf EquivalentTo DisjointWith DisjointUnionOf HasKey SubPropertyOf Domain Range
  InverseOf Characteristics SubPropertyChain Types Facts SameAs DifferentFrom Constraint Values GlobalConstraint`.split(/\s+/);
const FORMULA_WORDS = ["count", "and", "or", "not", "in", "inverse", "disjoint"];

// The name that is being typed: an open quote, or a word. Null within a text, an IRI or a comment.
function unfinished(before) {
  const tokens = before.match(/"(?:[^"\\]|\\[^])*"?|'(?:[^'\\\n]|\\.)*'?|<[^\s<>]*>?|#.*|[^\s,()[\]{}"']+|[^]/g) ?? [];
  const last = tokens.at(-1) ?? "";
  return /^('([^'\\]|\\.)*|[\p{L}\p{N}_][^\s]*)$/u.test(last) ? last : null;
}

// The name that is being typed within the quotes of a formula.
function inFormula(before) {
  const formula = before.match(/Constraint:?\s*(?:"(?:[^"\\]|\\[^])*"\s*,\s*)*"([^"]*)$/)?.[1];
  const last = formula?.match(/'(?:[^'\\]|\\.)*'?|[\p{L}\p{N}_]+|[^]/gu)?.at(-1) ?? "";
  return /^('([^'\\]|\\.)*|[\p{L}_].*)$/u.test(last) ? last : null;
}

async function terms(text) {
  const address = new URL(document.body.dataset.suggest, location.href);
  address.searchParams.set("kind", "any");
  address.searchParams.set("q", text);
  try {
    return (await (await fetch(address)).json()).terms;
  } catch {
    return [];
  }
}

async function complete({ state, pos, explicit }) {
  const partOfFormula = inFormula(state.sliceDoc(0, pos));
  const typed = partOfFormula ?? unfinished(state.sliceDoc(0, pos));
  if (typed === null || (typed.length < 2 && !explicit)) return null;
  const isQuoted = typed[0] === "'";
  const from = pos - typed.length;
  const startsLine = !state.sliceDoc(state.doc.lineAt(pos).from, from).trim();
  const usual = [...(startsLine ? SECTIONS.map((name) => `${name}:`) : []), ...OPERATORS];
  const words = isQuoted ? [] : partOfFormula ? FORMULA_WORDS : usual;
  // In a formula a hyphen would be a minus.
  const spelled = (name) => (partOfFormula && /^[^'<:]*-[^:]*$/.test(name) ? `'${name}'` : name);
  // Enter after a finished keyword must start a new line.
  if (words.includes(typed)) return null;
  const keywords = words.filter((word) => word.toLowerCase().startsWith(typed.toLowerCase()));
  const found = await terms(typed.slice(isQuoted ? 1 : 0));
  if (found.some(({ name }) => name === typed) && !explicit) return null;
  return {
    from,
    to: pos + (isQuoted && state.sliceDoc(pos, pos + 1) === "'" ? 1 : 0),
    filter: false,
    options: [
      ...keywords.map((word) => ({ label: word, apply: word === "count" ? "count(" : `${word} ` })),
      ...found.map(({ label, name, detail, definition }) => ({ label, apply: spelled(name), detail, info: definition || undefined })),
    ],
  };
}

export const completion = autocompletion({ override: [complete], icons: false, activateOnTypingDelay: 120 });
