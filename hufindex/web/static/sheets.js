// A PDF's pages as the server draws them. Only those in and near the view have their pictures and marks.

import { naming, url } from "./address.js";
import { element, pageName, reportFailure } from "./dom.js";
import { Scroller } from "./scroller.js";
import { findRow, rowsOf } from "./viewport.js";

const WIDTH_STEP = 400; // pixels
const [NARROWEST, WIDEST] = [1200, 2400];

export class Sheets extends Scroller {
  #document;
  #marks = {};
  #filled = new Map(); // for each sheet near the view, the promise that it has been filled
  #epoch = 0; // of the latest jump; an answer to an earlier one is dropped

  constructor(document, signal) {
    super(document, signal);
    this.#document = document;
    this.box.classList.add("sheets");
    const onNearing = (entries) => {
      for (const { target, isIntersecting } of entries) {
        if (isIntersecting) this.#fill(target).catch(reportFailure);
        else if (this.#filled.delete(target)) target.replaceChildren();
      }
    };
    const observer = new IntersectionObserver(onNearing, { root: this.box, rootMargin: "100% 0px" });
    signal.addEventListener("abort", () => observer.disconnect());
    for (let page = 1; page <= document.pages; page++) {
      observer.observe(this.box.appendChild(element("div.sheet", { "data-page": page })));
    }
  }

  async remark(marks) {
    this.#marks = marks;
    await Promise.all([...this.#filled.keys()].map((sheet) => this.#mark(sheet)));
  }

  /** Scrolls to the page that has an offset or a line, or to a page. Gives the row of text that was asked
   * for, which is not shown; or null if a later call has taken over. */
  async show(where) {
    const epoch = ++this.#epoch;
    const row = findRow(rowsOf(await this.ask("passage", where)), where);
    if (epoch !== this.#epoch) return null;
    const sheet = this.box.children[(row?.dataset.page ?? this.#document.pages) - 1];
    this.scrollTo(sheet, 0);
    await this.#fill(sheet);
    if (epoch !== this.#epoch) return null;
    this.scrollTo(sheet, 0); // again, since the pictures have now set the pages' heights
    return row;
  }

  topRow() {
    const sheet = this.firstInView(this.box.children);
    return sheet?.dataset.offset ? sheet : undefined;
  }

  isOnTopPage(offset) {
    const sheet = this.topRow();
    return Boolean(sheet) && sheet.dataset.offset <= offset && offset < sheet.dataset.end;
  }

  #fill(sheet) {
    if (!this.#filled.has(sheet)) this.#filled.set(sheet, Promise.all([this.#draw(sheet), this.#mark(sheet)]));
    return this.#filled.get(sheet);
  }

  async #draw(sheet) {
    const { page } = sheet.dataset;
    const sharp = WIDTH_STEP * Math.ceil((sheet.clientWidth * devicePixelRatio) / WIDTH_STEP);
    const width = Math.min(Math.max(sharp, NARROWEST), WIDEST);
    const src = url("/api/page_image", { ...naming(this.#document), page, width });
    const picture = element("img", { src, alt: `Page ${page}` });
    sheet.prepend(picture);
    try {
      await picture.decode();
    } catch {
      return picture.replaceWith(element("p.blank", {}, `Page ${page} cannot be drawn. Its text is under Text.`));
    }
    const ratio = `${picture.naturalWidth} / ${picture.naturalHeight}`;
    sheet.style.aspectRatio = ratio;
    if (!this.box.style.getPropertyValue("--ratio")) this.box.style.setProperty("--ratio", ratio);
  }

  async #mark(sheet) {
    const asked = this.#marks;
    const { page } = sheet.dataset;
    const { offset, end, marks, ...answer } = await this.ask("page_marks", { page, ...asked });
    Object.assign(sheet.dataset, { offset, end, name: pageName({ page, ...answer }) });
    if (asked !== this.#marks || !this.#filled.has(sheet)) return;
    for (const old of sheet.querySelectorAll("mark")) old.remove();
    for (const { start, boxes } of marks) for (const box of boxes) sheet.append(markAt(start, box));
  }
}

function markAt(start, box) {
  const mark = element("mark", { "data-at": start });
  const [left, top, width, height] = box.map((fraction) => `${100 * fraction}%`);
  Object.assign(mark.style, { left, top, width, height });
  return mark;
}
