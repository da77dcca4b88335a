// Elements and small formats. Strings only ever become text nodes, so no document's markup is parsed.

export const byId = (id) => document.getElementById(id);

const isShown = (child) => child instanceof Node || (typeof child === "string" && child !== "");

/** `kind` is a tag with classes, as "a.row". Children that are false, null or 0 are left out. */
export function element(kind, attributes = {}, ...children) {
  const [tag, ...classes] = kind.split(".");
  const made = document.createElement(tag);
  if (classes.length) made.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else if (value !== false && value != null) made.setAttribute(name, value);
  }
  for (const child of children.flat(2)) if (isShown(child)) made.append(child);
  return made;
}

/** The API's `parts` are plain and matching text by turns. */
export function marked(parts, offsets = []) {
  return parts.map((part, at) => (at % 2 ? element("mark", { "data-at": offsets[at >> 1] }, part) : part));
}

export const number = (value) => value.toLocaleString("en");

export const counted = (value, one, many = `${one}s`) => `${number(value)} ${value === 1 ? one : many}`;

export function size(bytes) {
  const units = ["B", "kB", "MB", "GB", "TB"];
  let unit = 0;
  for (; bytes >= 999.5 && unit < units.length - 1; unit++) bytes /= 1000;
  return `${bytes.toFixed(unit && bytes < 99.95 ? 1 : 0)} ${units[unit]}`;
}

export const day = (seconds) => new Date(1000 * seconds).toLocaleDateString("en", { dateStyle: "medium" });

export function dayAndTime(seconds) {
  return new Date(1000 * seconds).toLocaleString("en", { dateStyle: "medium", timeStyle: "short", hourCycle: "h23" });
}

/** A page's number, and what it calls itself if that differs. */
export const pageName = ({ page, page_label: label }) => (label ? `${page} (${label})` : String(page));

export const lastName = (path) => path.match(/[^/]*\/?$/)[0];

/** A name that may wrap at its punctuation and before an inner capital, and so seldom in mid-word. */
export function breakable(name) {
  const pieces = name.split(/(?<=[_,+/-])|(?=\.)|(?<=\p{Ll})(?=\p{Lu})/u);
  return pieces.flatMap((piece, at) => (at ? [element("wbr"), piece] : piece));
}

export function goneMark({ gone }) {
  return gone && element("span.gone", { title: "The file that this was read from is no longer there" }, "source gone");
}

export function setStatus(text, isHint = false) {
  byId("status").textContent = text;
  byId("status").classList.toggle("hint", isHint);
}

export function setTitle(text) {
  document.title = [text, byId("name").textContent].filter(Boolean).join(" · ");
}

export function reportFailure(error) {
  if (error.name === "AbortError") return;
  byId("failure").textContent = error.message;
  byId("failure").hidden = false;
}

/** Whether a key press is free to be a shortcut. */
export function isShortcut(event) {
  return !(event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input:not([type=range]), select"));
}
