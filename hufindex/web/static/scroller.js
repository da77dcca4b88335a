// What the two views of a document share: a scrolling box, with marks in it.

import { naming } from "./address.js";
import { ask } from "./api.js";
import { element } from "./dom.js";

export class Scroller {
  box = element("div.viewport", { tabindex: 0, role: "region", "aria-label": "Document" });
  #document;
  #signal;

  constructor(document, signal) {
    this.#document = document;
    this.#signal = signal;
  }

  /** Asks about this document, in the version that was opened. */
  async ask(endpoint, fields) {
    const answer = await ask(endpoint, { ...naming(this.#document), ...fields }, this.#signal);
    if (answer.version !== this.#document.version) {
      throw new Error("This document has changed in the archive. Reload the page to read the new version.");
    }
    return answer;
  }

  scrollTo(target, height) {
    const view = this.box.getBoundingClientRect();
    this.box.scrollTop += target.getBoundingClientRect().top - view.top - height * view.height;
  }

  /** With a `margin`, a part of the view's height, the target must be that far from both edges. */
  isInView(target, margin = 0) {
    const [view, { top, bottom }] = [this.box.getBoundingClientRect(), target.getBoundingClientRect()];
    return top >= view.top + margin * view.height && bottom <= view.bottom - margin * view.height;
  }

  marksAt(offset) {
    return [...this.box.querySelectorAll(`mark[data-at="${offset}"]`)];
  }

  /** The first of some elements that reaches below the top of the view. */
  firstInView(elements) {
    const edge = this.box.getBoundingClientRect().top + 1;
    return [...elements].find((each) => each.getBoundingClientRect().bottom > edge);
  }
}
