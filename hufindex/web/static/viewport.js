// A scrolling window on a document's text. It holds only the passages in and near the view.

import { element, marked, pageName } from "./dom.js";
import { Scroller } from "./scroller.js";

// In heights of the view: how far ahead to load, and how far behind to let go.
const AHEAD = 2;
const BEHIND = 5;

export class Viewport extends Scroller {
  #marks = {};
  #count = 0;
  #epoch = 0; // of the latest jump; an answer to an earlier one is dropped
  #isFilling = false;
  #makeRows;

  /** `makeRows` turns a passage's rows into elements. */
  constructor(document, signal, makeRows = (rows) => rows.flatMap(rowElements)) {
    super(document, signal);
    this.#makeRows = makeRows;
    this.box.style.setProperty("--digits", String(document.lines).length);
    this.box.addEventListener("scroll", () => this.#fill(), { passive: true });
    addEventListener("resize", () => this.#fill(), { signal });
  }

  /** Marks the terms of another query, and keeps the place. */
  async remark(marks) {
    this.#marks = marks;
    const top = this.topRow();
    if (top) await this.show({ offset: offsetOf(top) }, 0, true);
  }

  /** Scrolls to an offset, a line or a page, `height` of the way down the view. Gives its row, or null if
   * a later call has taken over. */
  async show(where, height, reload = false) {
    const epoch = ++this.#epoch;
    let row = reload ? null : this.#loadedRow(where);
    if (!row) {
      const middle = await this.#load(where);
      const at = numberOf(middle);
      const wanted = [at - 1, at + 1].filter((each) => each >= 0 && each < this.#count);
      const around = await Promise.all(wanted.map((number) => this.#load({ number })));
      if (epoch !== this.#epoch) return null;
      this.box.replaceChildren(...[middle, ...around].sort((a, b) => numberOf(a) - numberOf(b)));
      row = findRow([...middle.querySelectorAll(".row")], where);
    }
    if (row) this.scrollTo(row.previousSibling?.matches(".page") ? row.previousSibling : row, height);
    this.#fill();
    return row;
  }

  topRow() {
    return this.firstInView(this.firstInView(this.box.children)?.querySelectorAll(".row") ?? []);
  }

  /** Only an offset is looked for, and not in the last row, whose end is unknown. */
  #loadedRow({ offset }) {
    const rows = [...this.box.querySelectorAll(".row")];
    const isLoaded = rows.length && offsetOf(rows[0]) <= offset && offset < offsetOf(rows.at(-1));
    return isLoaded ? findRow(rows, { offset }) : null;
  }

  async #load(where) {
    const passage = await this.ask("passage", { ...this.#marks, ...where });
    this.#count = passage.count;
    return element("div", { "data-number": passage.number }, this.#makeRows(passage.rows));
  }

  async #fill() {
    if (this.#isFilling) return;
    this.#isFilling = true;
    try {
      while (await this.#extend()) this.#trim();
    } finally {
      this.#isFilling = false;
    }
  }

  /** Loads one more passage if an end is near, and tells whether it did. */
  async #extend() {
    const { box } = this;
    const [first, last] = [box.firstChild, box.lastChild];
    if (!first || !box.clientHeight) return false;
    const below = box.scrollHeight - box.scrollTop - box.clientHeight;
    if (below < AHEAD * box.clientHeight && numberOf(last) + 1 < this.#count) {
      const passage = await this.#load({ number: numberOf(last) + 1 });
      if (last === box.lastChild) box.append(passage);
    } else if (box.scrollTop < AHEAD * box.clientHeight && numberOf(first) > 0) {
      const passage = await this.#load({ number: numberOf(first) - 1 });
      if (first === box.firstChild) this.#holdingStill(first, () => box.prepend(passage));
    } else {
      return false;
    }
    return true;
  }

  #trim() {
    const { box } = this;
    const view = box.getBoundingClientRect();
    while (box.lastChild.getBoundingClientRect().top > view.bottom + BEHIND * view.height) box.lastChild.remove();
    while (box.firstChild.getBoundingClientRect().bottom < view.top - BEHIND * view.height) {
      this.#holdingStill(box.lastChild, () => box.firstChild.remove());
    }
  }

  /** Not every browser anchors the scroll position when what is above it changes. */
  #holdingStill(anchor, change) {
    const before = anchor.getBoundingClientRect().top;
    change();
    const moved = anchor.getBoundingClientRect().top - before;
    this.box.scrollTop += moved;
  }
}

const numberOf = (passage) => Number(passage.dataset.number);

export const offsetOf = (row) => Number(row.dataset.offset);

export const rowsOf = (passage) => passage.rows.map((row) => rowElements(row).at(-1));

export function findRow(rows, { offset = 0, line, page }) {
  if (page) return rows.find((row) => Number(row.dataset.page) >= page) ?? rows.at(-1);
  if (line) return rows.find((row) => Number(row.dataset.line) >= line) ?? rows.at(-1);
  return rows.findLast((row) => offsetOf(row) <= offset);
}

export function rowElements(row) {
  const data = { "data-line": row.line, "data-offset": row.offset, "data-page": row.page };
  const text = element("span", { dir: "auto" }, marked(row.parts, row.matches));
  const line = element(row.continued ? "div.row.continued" : "div.row", data, text);
  return row.opens_page ? [element("div.page", {}, `Page ${pageName(row)}`), line] : [line];
}
