// Steps from match to match in one document. The server is asked for one at a time, so that a document
// with millions costs no more than one with a few.

import { naming } from "./address.js";
import { ask } from "./api.js";
import { counted, element, number } from "./dom.js";
import { offsetOf } from "./viewport.js";

const NUMBERED = 1000; // the matches from the start whose places in the order are shown

export class Stepper {
  counter = element("span.counter", { role: "status" });
  #document;
  #viewport;
  #signal;
  #onStep;
  #request = null;
  #searching = new AbortController();
  #first = null;
  #current = null;
  #awaited = null; // the match to which the view is still on its way
  #steps = Promise.resolve();

  constructor(document, viewport, signal, onStep) {
    this.#document = document;
    this.#viewport = viewport;
    this.#signal = signal;
    this.#onStep = onStep;
    signal.addEventListener("abort", () => this.#searching.abort());
    new MutationObserver(() => this.#paint()).observe(viewport.box, { childList: true, subtree: true });
  }

  /** Rejects if the query is malformed, and then keeps the one before. */
  async search(marks) {
    this.#signal.throwIfAborted();
    this.#searching.abort();
    const { signal } = (this.#searching = new AbortController());
    const request = marks.q?.trim() ? { ...naming(this.#document), ...marks } : null;
    this.#first = request && (await ask("matches", { ...request, limit: NUMBERED }, signal));
    this.#request = request;
    this.#current = null;
    this.#describe();
    await this.#viewport.remark(request ? marks : {});
  }

  /** Selects the first match on a row's line, if there is one. */
  async startOn(row) {
    if (!this.#request) return;
    const fields = { ...this.#request, offset: offsetOf(row), limit: 1 };
    const [match] = (await ask("matches", fields, this.#searching.signal)).matches;
    if (match?.line === Number(row.dataset.line)) await this.#select(match);
  }

  /** Selects the match that another view of the document had. */
  async resume(match) {
    if (this.#request) await this.#select(match);
  }

  /** The current match, unless the reader has scrolled away from it. */
  matchInView() {
    if (this.#awaited && this.#awaited === this.#current) return this.#current;
    const [mark] = this.#current ? this.#viewport.marksAt(this.#current.start) : [];
    // On a drawn page, a match in a comment or in a scan has no mark.
    const isOnTopPage = !mark && this.#current && this.#viewport.isOnTopPage?.(this.#current.start);
    return isOnTopPage || (mark && this.#viewport.isInView(mark, -0.5)) ? this.#current : null;
  }

  /** Steps wait their turn, so that quick presses each count. */
  step(backwards) {
    this.#steps = this.#steps.catch(() => {}).then(() => this.#step(backwards));
    return this.#steps;
  }

  async #step(backwards) {
    if (!this.#request) return;
    const edge = backwards ? this.#document.text_size : 0;
    const match = (await this.#nearest(this.#origin(backwards), backwards)) ?? (await this.#nearest(edge, backwards));
    if (match) return this.#select(match);
    this.#first = { matches: [], next: null };
    this.#describe();
  }

  #origin(backwards) {
    if (this.matchInView()) return this.#current.start + (backwards ? 0 : 1);
    const top = this.#viewport.topRow();
    return top ? offsetOf(top) : 0;
  }

  async #nearest(from, backwards) {
    const { signal } = this.#searching;
    for (let offset = from; offset !== null; ) {
      const page = await ask("matches", { ...this.#request, offset, backwards: backwards && 1, limit: 1 }, signal);
      if (page.matches.length) return page.matches[0];
      offset = page.next;
      this.counter.textContent = "searching…";
    }
    return null;
  }

  async #select(match) {
    const viewport = this.#viewport;
    this.#current = this.#awaited = match;
    // Its mark may show long before its page has been drawn, and the reader may then switch views.
    this.#onStep(match);
    try {
      if (!viewport.marksAt(match.start).length) await viewport.show({ offset: match.start }, 0.3);
    } finally {
      if (this.#awaited === match) this.#awaited = null;
    }
    const [mark] = viewport.marksAt(match.start);
    if (mark && !viewport.isInView(mark, 0.1)) viewport.scrollTo(mark, 0.3);
    this.#paint();
    this.#describe();
  }

  #paint() {
    for (const mark of this.#viewport.box.querySelectorAll("mark.current")) mark.classList.remove("current");
    for (const mark of this.#viewport.marksAt(this.#current?.start)) mark.classList.add("current");
  }

  #describe() {
    this.counter.textContent = this.#first ? describe(this.#first, this.#current) : "";
  }
}

function describe({ matches, next }, current) {
  const total = number(matches.length) + (next === null ? "" : "+");
  if (!current) return next === null ? counted(matches.length, "match", "matches") : `${total} matches`;
  const at = matches.findIndex((match) => match.start === current.start);
  return at < 0 ? `line ${number(current.line)}` : `${number(at + 1)} of ${total}`;
}
