// A document's text or pages, with the tools that move through them.

import { currentFields, remember, url } from "./address.js";
import { element, isShortcut } from "./dom.js";
import { mailRows } from "./mail.js";
import { Sheets } from "./sheets.js";
import { Stepper } from "./stepper.js";
import { offsetOf, Viewport } from "./viewport.js";

const PAUSE_MS = 150;
const SLIDER_FROM = 32_000; // bytes; below this the scroll bar tells the truth

/** Runs `action` once calls have paused, unless the view has been left. */
function afterPause(action, signal) {
  let timer;
  signal.addEventListener("abort", () => clearTimeout(timer));
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, PAUSE_MS);
  };
}

export class Reader {
  #document;
  #fields;
  #viewport;
  #stepper;
  #find;
  #goTo;
  #isOpen = false;

  constructor(page, document, view, fields, signal) {
    this.#document = document;
    this.#fields = fields;
    this.#viewport =
      view === "pages" ? new Sheets(document, signal) : new Viewport(document, signal, view === "mail" ? mailRows : undefined);
    this.#stepper = new Stepper(document, this.#viewport, signal, (match) => {
      this.#record({ line: match.line });
      remember({ match });
    });
    const { box } = this.#viewport;
    if (view === "prose" || view === "mail") box.classList.add(view);
    box.classList.toggle("paragraphs", view === "prose" && !["text", "pdf"].includes(document.format));
    const slider = view !== "pages" && document.text_size > SLIDER_FROM && this.#slider();
    page.append(element("div.tools", {}, this.#findForm(signal), slider, view !== "mail" && this.#goToForm()), box);
    box.addEventListener("scroll", afterPause(() => this.#notePlace(slider), signal));
    addEventListener("keydown", (event) => this.#onKey(event), { signal });
  }

  async open() {
    const { q, line } = this.#fields;
    const { offset, match } = history.state ?? {};
    this.#viewport.box.focus();
    await this.#search(q);
    if (offset === undefined && /^[1-9]\d{0,14}$/.test(line)) {
      const row = await this.#pointAt({ line: Number(line) }, 0.3);
      if (row) await this.#stepper.startOn(row);
    } else {
      await this.#viewport.show({ offset: offset ?? 0 }, 0);
      if (offset === undefined) await this.#stepper.step(false);
      else if (match) await this.#stepper.resume(match);
    }
    this.#isOpen = true;
    this.#viewport.box.dispatchEvent(new Event("scroll"));
  }

  #record(change) {
    remember({}, url("/read", { ...currentFields(), ...change }));
  }

  #notePlace(slider) {
    const top = this.#viewport.topRow();
    if (!top) return;
    // Until this view has taken over the match of the one before, it knows of none.
    if (this.#isOpen) remember({ offset: offsetOf(top), match: this.#stepper.matchInView() });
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
    const { case: matchCase, stem, regex } = this.#fields;
    try {
      await this.#stepper.search({ q, case: matchCase, stem, regex });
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
      g: () => this.#goTo?.focus(),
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
