// Records over time. Dragging across bars zooms to them, as does choosing them with the keyboard.

import { counted, element, number } from "./dom.js";

const ADVICE = "Drag to zoom in";
const KEYS = "Records over time. Arrows move, Shift with them selects, and Enter zooms in.";

/** An hour's label, 2024-01-10T09, reads better with its minutes. */
const readable = (label, minutes = "00") => (label.length === 13 ? `${label}:${minutes}` : label).replace("T", " ");

/** The elements of a chart of the API's `record_times`. `zoom` is given the ends of a range. */
export function histogram({ bars, unit, multiple }, zoom) {
  if (!bars.length) return [];
  const tallest = Math.max(...bars.map(({ count }) => count), 1);
  const columns = bars.map(({ count }) => {
    const fill = element("span");
    fill.style.height = count ? `max(2px, ${(100 * count) / tallest}%)` : "0";
    return element("div", {}, fill);
  });
  const plot = element("div.plot", { tabindex: 0, role: "application", "aria-label": KEYS, "data-key": "histogram" }, columns);
  const reading = element("span.reading-out", { "aria-live": "polite" }, ADVICE);
  const scale = element("span", {}, `up to ${number(tallest)} in ${counted(multiple, unit)}`);
  const [first, last] = [bars[0], bars.at(-1)];
  const ends = [readable(first.since), readable(last.until, "59")].map((text) => element("span", {}, text));
  new Selection(plot, bars, reading, zoom).listen();
  return [element("div.caption", {}, reading, scale), plot, element("div.caption", {}, ends)];
}

class Selection {
  #plot;
  #bars;
  #reading;
  #zoom;
  #anchor = null; // the bar at which the selection began
  #head = null; // and that to which it has come
  #isDragging = false;

  constructor(plot, bars, reading, zoom) {
    this.#plot = plot;
    this.#bars = bars;
    this.#reading = reading;
    this.#zoom = zoom;
  }

  listen() {
    const on = (type, listener) => this.#plot.addEventListener(type, listener);
    on("pointerdown", (event) => {
      if (event.button) return;
      this.#isDragging = true;
      this.#plot.setPointerCapture(event.pointerId);
      this.#move(this.#barAt(event), false);
    });
    on("pointermove", (event) => this.#move(this.#barAt(event), this.#isDragging));
    on("pointerup", () => this.#isDragging && this.#choose());
    on("pointerleave", () => this.#isDragging || this.#clear());
    on("pointercancel", () => this.#clear());
    on("blur", () => this.#clear());
    on("keydown", (event) => this.#onKey(event));
  }

  #barAt({ clientX }) {
    const { left, width } = this.#plot.getBoundingClientRect();
    return Math.floor(((clientX - left) / width) * this.#bars.length);
  }

  #onKey(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const count = this.#bars.length;
    const to = { ArrowRight: (this.#head ?? -1) + 1, ArrowLeft: (this.#head ?? count) - 1, Home: 0, End: count - 1 };
    if (event.key in to) this.#move(to[event.key], event.shiftKey);
    else if (event.key === "Enter" && this.#head !== null) this.#choose();
    else if (event.key === "Escape") this.#clear();
    else return;
    event.preventDefault();
  }

  #move(bar, extend) {
    this.#head = Math.max(0, Math.min(bar, this.#bars.length - 1));
    if (!extend || this.#anchor === null) this.#anchor = this.#head;
    this.#show();
  }

  #clear() {
    this.#anchor = this.#head = null;
    this.#isDragging = false;
    this.#show();
  }

  #chosen() {
    if (this.#head === null) return [];
    return this.#bars.slice(Math.min(this.#anchor, this.#head), Math.max(this.#anchor, this.#head) + 1);
  }

  #choose() {
    const chosen = this.#chosen();
    this.#isDragging = false;
    this.#zoom(chosen[0].since, chosen.at(-1).until);
  }

  #show() {
    const chosen = this.#chosen();
    this.#bars.forEach((bar, at) => this.#plot.children[at].classList.toggle("chosen", chosen.includes(bar)));
    if (!chosen.length) return (this.#reading.textContent = ADVICE);
    const range = [...new Set([readable(chosen[0].since), readable(chosen.at(-1).until, "59")])].join(" to ");
    const count = chosen.reduce((sum, bar) => sum + bar.count, 0);
    this.#reading.textContent = `${counted(count, "record")}, ${range}`;
  }
}
