// One document: its heading, its tools and its text.

import { currentFields, remember, trail, url } from "./address.js";
import { ask } from "./api.js";
import { counted, day, element, isShortcut, lastName, setTitle, size } from "./dom.js";
import { Stepper } from "./stepper.js";
import { offsetOf, Viewport } from "./viewport.js";

const PAUSE_MS = 150;
const SLIDER_FROM = 32_000; // bytes; below this the scroll bar tells the truth
const LAID_OUT_FORMATS = new Set(["text", "pdf"]);

export async function showDocument(main, fields, signal) {
  const document = await ask("document", { path: fields.path }, signal);
  setTitle(lastName(document.path));
  const notice = document.notice && element("p.notice", {}, document.notice);
  const page = element("article.reader", {}, heading(document), notice);
  main.replaceChildren(page);
  const leaveOnEscape = (event) => event.key === "Escape" && isShortcut(event) && leave(page);
  addEventListener("keydown", leaveOnEscape, { signal });
  if (document.has_text && document.text_size) await new Reader(page, document, fields, signal).open();
  else page.append(element("p.blank", {}, whyBlank(document)));
}

function leave(page) {
  if (history.state?.cameFrom) history.back();
  else page.querySelector(".trail a:last-child").click();
}

function whyBlank({ link_target: target, has_text: hasText }) {
  if (target) return `This is a link to ${target}.`;
  return hasText ? "This document has no text." : "This is a binary file, with no text to show.";
}

function heading(document) {
  const facts = [
    document.archive,
    document.format !== "text" ? document.format.toUpperCase() : document.encoding,
    size(document.size),
    document.pages ? counted(document.pages, "page") : document.lines && counted(document.lines, "line"),
    day(document.modified),
  ];
  const href = url("/api/download", { path: document.ref });
  return element(
    "div.heading",
    {},
    element(
      "div",
      {},
      trail(document.path, document.folder),
      element("h1", {}, element("bdi", {}, lastName(document.path))),
      element("span.quiet", {}, facts.filter(Boolean).join(" · ")),
    ),
    document.has_original && !document.link_target && element("a.button", { href, download: "" }, "Download"),
  );
}

/** Runs `action` once calls have paused, unless the view has been left. */
function afterPause(action, signal) {
  let timer;
  signal.addEventListener("abort", () => clearTimeout(timer));
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, PAUSE_MS);
  };
}

class Reader {
  #document;
  #fields;
  #viewport;
  #stepper;
  #find;
  #goTo;

  constructor(page, document, fields, signal) {
    this.#document = document;
    this.#fields = fields;
    this.#viewport = new Viewport(document, signal);
    this.#stepper = new Stepper(document, this.#viewport, signal, ({ line }) => this.#record({ line }));
    const { box } = this.#viewport;
    box.classList.toggle("prose", !LAID_OUT_FORMATS.has(document.format));
    const slider = document.text_size > SLIDER_FROM && this.#slider();
    page.append(element("div.tools", {}, this.#findForm(signal), slider, this.#goToForm()), box);
    box.addEventListener("scroll", afterPause(() => this.#notePlace(slider), signal));
    addEventListener("keydown", (event) => this.#onKey(event), { signal });
  }

  async open() {
    const { q, line } = this.#fields;
    const offset = history.state?.offset;
    this.#viewport.box.focus();
    await this.#search(q);
    if (offset === undefined && /^[1-9]\d{0,14}$/.test(line)) {
      const row = await this.#pointAt({ line: Number(line) }, 0.3);
      if (row) await this.#stepper.startOn(row);
    } else {
      await this.#viewport.show({ offset: offset ?? 0 }, 0);
      if (offset === undefined) await this.#stepper.step(false);
    }
  }

  #record(change) {
    remember({}, url("/read", { ...currentFields(), ...change }));
  }

  #notePlace(slider) {
    const top = this.#viewport.topRow();
    if (!top) return;
    remember({ offset: offsetOf(top) });
    if (slider && !slider.matches(":active, :focus")) slider.value = offsetOf(top) / this.#document.text_size;
  }

  async #pointAt(where, height) {
    const row = await this.#viewport.show(where, height, true);
    row?.classList.add("target");
    return row;
  }

  /** Tells whether the query could be read. */
  async #search(q) {
    const { counter } = this.#stepper;
    try {
      await this.#stepper.search({ q, case: this.#fields.case });
      counter.title = "";
      return true;
    } catch (error) {
      if (!error.isBadInput) throw error;
      Object.assign(counter, { textContent: "unfinished query", title: error.message });
      return false;
    }
  }

  #findForm(signal) {
    const label = "Find in this document";
    const find = element("input", { type: "search", "aria-label": label, placeholder: label, spellcheck: "false" });
    let searched = (find.value = this.#fields.q ?? "");
    const search = async () => {
      if (find.value === searched) return false;
      searched = find.value;
      this.#record({ q: searched });
      if (await this.#search(searched)) await this.#stepper.step(false);
      return true;
    };
    const submit = async (event) => {
      event.preventDefault();
      this.#viewport.box.focus();
      if (!(await search())) await this.#stepper.step(false);
    };
    const stepButton = (backwards, title, arrow) => {
      const click = () => this.#stepper.step(backwards);
      return element("button", { type: "button", title, "aria-label": title, click }, arrow);
    };
    this.#find = find;
    return element(
      "form.field.find",
      { input: afterPause(search, signal), submit },
      find,
      this.#stepper.counter,
      stepButton(true, "Previous match (p)", "↑"),
      stepButton(false, "Next match (n)", "↓"),
    );
  }

  #goToForm() {
    const unit = this.#document.pages ? "page" : "line";
    const label = `Go to ${unit}`;
    const attributes = { inputmode: "numeric", pattern: "[1-9][0-9]{0,14}", required: "" };
    this.#goTo = element("input", { ...attributes, "aria-label": label, placeholder: label });
    const submit = async (event) => {
      event.preventDefault();
      const where = { [unit]: Number(this.#goTo.value) };
      this.#goTo.value = "";
      this.#viewport.box.focus();
      const row = await this.#pointAt(where, where.page ? 0 : 0.3);
      if (row) this.#record({ line: row.dataset.line });
    };
    return element("form.field.go", { submit }, this.#goTo);
  }

  #slider() {
    const input = ({ target }) => {
      this.#viewport.show({ offset: Math.round(target.value * this.#document.text_size) }, 0);
    };
    return element("input", { type: "range", max: 1, step: 0.001, value: 0, "aria-label": "Position", input });
  }

  #onKey(event) {
    if (event.key === "Escape" && !isShortcut(event)) {
      event.preventDefault();
      return this.#viewport.box.focus();
    }
    const action = {
      n: () => this.#stepper.step(false),
      p: () => this.#stepper.step(true),
      N: () => this.#stepper.step(true),
      f: () => {
        this.#find.focus();
        this.#find.select();
      },
      g: () => this.#goTo.focus(),
      Home: () => this.#viewport.show({ offset: 0 }, 1),
      End: () => this.#showEnd(),
    }[event.key];
    if (!action || !isShortcut(event)) return;
    event.preventDefault();
    action();
  }

  async #showEnd() {
    const { box } = this.#viewport;
    if (await this.#viewport.show({ offset: this.#document.text_size }, 0)) box.scrollTop = box.scrollHeight;
  }
}
