// One tree's levels as far as they are known, and which terms are open. It outlasts the page, in this tab's storage.
// A term may stand in several places, so a place is named by the IRIs on the way down to it.

import { ask, batches, withQuery } from "./requests.js";

const LEVEL_SIZE = 100;
export const TOP = "";

export const placeBelow = (place, iri) => (place ? `${place}\n${iri}` : iri);
export const iriAt = (place) => place.slice(place.lastIndexOf("\n") + 1);

export class TreeModel {
  constructor(address, key, kind) {
    Object.assign(this, { address, kind, key: `${key} ${kind}` });
    const kept = stored(this.key) ?? {};
    this.levels = new Map(kept.levels);
    this.sizes = new Map(kept.sizes);
    this.open = new Set(kept.open);
    // The way down to the page's term, which is shown even where it lies beyond the end of a level.
    this.path = kept.path ?? [];
    this.asked = 0;
    this.answered = new Map();
  }

  save() {
    const shown = new Set(this.shownParents());
    const levels = [...this.levels].filter(([iri]) => shown.has(iri));
    store(this.key, { levels, sizes: [...this.sizes], open: [...this.open], path: this.path });
  }

  async ask(pairs, options) {
    const answer = await (await ask(withQuery(this.address, [["kind", this.kind], ...pairs]), options)).json();
    // Once a level is only the stated one, the tree says so until all of it is asked for again.
    if (answer.note) Object.assign(this, { note: answer.note, isPending: answer.isPending });
    return answer;
  }

  // Null if the level has yet to be loaded.
  level(parent) {
    const level = this.levels.get(parent);
    const step = this.path[parent === TOP ? 0 : this.path.findIndex(({ iri }) => iri === parent) + 1 || -1];
    if (!level || !step || level.nodes.some(({ iri }) => iri === step.iri)) return level ?? null;
    // The way down may begin above the top of the tree, with a deprecated term.
    if (parent === TOP && this.path.some((each) => level.nodes.some(({ iri }) => iri === each.iri))) return level;
    return { nodes: [...level.nodes, step], more: level.more };
  }

  *places(place = TOP) {
    for (const node of this.level(iriAt(place))?.nodes ?? []) {
      const below = placeBelow(place, node.iri);
      yield [below, node];
      if (node.hasChildren && this.open.has(below)) yield* this.places(below);
    }
  }

  shownParents() {
    const open = [...this.places()].filter(([place, node]) => node.hasChildren && this.open.has(place));
    return [...new Set([TOP, ...open.map(([, node]) => node.iri)])];
  }

  shows(iri) {
    return [...this.places()].some(([, node]) => node.iri === iri);
  }

  async load(parents) {
    const turn = ++this.asked;
    const bySize = Map.groupBy(parents, (iri) => this.sizes.get(iri) ?? LEVEL_SIZE);
    const requests = [...bySize].flatMap(([size, iris]) => batches(iris).map((some) => [["size", size], ...some.map((iri) => ["under", iri])]));
    for (const { levels } of await Promise.all(requests.map((pairs) => this.ask(pairs)))) {
      for (const [iri, level] of Object.entries(levels)) {
        // An answer that was overtaken is older than what is known.
        if (turn < this.answered.get(iri)) continue;
        this.levels.set(iri, level);
        this.answered.set(iri, turn);
      }
    }
  }

  async loadMissing() {
    for (let missing; (missing = this.shownParents().filter((iri) => !this.levels.has(iri))).length; ) await this.load(missing);
  }

  async loadMore(parent) {
    this.sizes.set(parent, 2 * (this.sizes.get(parent) ?? LEVEL_SIZE));
    await this.load([parent]);
  }

  // After a change. What isn't in sight is asked for when it is opened.
  async renew() {
    Object.assign(this, { note: "", isPending: false });
    const shown = this.shownParents();
    const last = this.path.at(-1)?.iri;
    const [{ path }] = await Promise.all([last ? this.ask([["reveal", last]]) : {}, this.load(shown)]);
    if (last && last === this.path.at(-1)?.iri) this.path = path;
    for (const iri of this.levels.keys()) if (!shown.includes(iri)) this.levels.delete(iri);
    await this.loadMissing();
  }

  async reveal(iri) {
    if (this.shows(iri)) return;
    const { path } = await this.ask([["reveal", iri]]);
    this.path = path;
    await this.load([TOP, ...path.slice(0, -1).map((step) => step.iri)].filter((parent) => !this.levels.has(parent)));
    if (this.shows(iri)) return;
    const tops = new Set(this.level(TOP).nodes.map((node) => node.iri));
    const start = Math.max(path.findLastIndex((step) => tops.has(step.iri)), 0);
    path.slice(start, -1).reduce((above, step) => {
      const place = placeBelow(above, step.iri);
      this.open.add(place);
      return place;
    }, TOP);
    await this.loadMissing();
  }
}

// The terms that match a filter, each under a parent: one that matches too, or else its first.
export class Matches {
  constructor({ matches, more }) {
    Object.assign(this, { more, first: matches[0]?.iri, count: matches.length, below: new Map([[TOP, []]]), open: new Set() });
    const nodes = new Map(matches.map((match) => [match.iri, { ...match }]));
    const above = new Map();
    const isBelow = (iri, other) => iri === other || (above.has(iri) && isBelow(above.get(iri), other));
    for (const match of matches) {
      const usable = match.parents.filter((parent) => !isBelow(parent.iri, match.iri));
      const parent = usable.find(({ iri }) => nodes.has(iri) && !nodes.get(iri).isContext) ?? usable[0];
      if (!parent) continue;
      above.set(match.iri, parent.iri);
      if (!nodes.has(parent.iri)) nodes.set(parent.iri, { ...parent, isContext: true });
    }
    // In the order of the matches, so that the best one is near the top.
    const placed = new Map();
    const place = (iri) => {
      if (placed.has(iri)) return placed.get(iri);
      const parent = above.get(iri) ?? TOP;
      const over = parent === TOP ? TOP : place(parent);
      if (parent !== TOP) nodes.get(parent).hasChildren = true;
      this.below.set(parent, [...(this.below.get(parent) ?? []), nodes.get(iri)]);
      this.open.add(over);
      return placed.set(iri, placeBelow(over, iri)).get(iri);
    };
    for (const match of matches) place(match.iri);
  }

  level(parent) {
    return { nodes: this.below.get(parent) ?? [], more: false };
  }

  async loadMissing() {}
}

// A browser may refuse storage, or have no room left.
export function stored(key) {
  try {
    return JSON.parse(sessionStorage.getItem(key));
  } catch {
    return null;
  }
}

export function store(key, value) {
  try {
    sessionStorage.setItem(key, JSON.stringify(value));
  } catch {}
}
