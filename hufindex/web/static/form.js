// The search form: it turns typing into URLs, and offers completions from the dictionary.

import { currentFields, url } from "./address.js";
import { ask } from "./api.js";
import { byId, element } from "./dom.js";

const PAUSE_MS = 70;
const LONG_PAUSE_MS = 400; // before a search by meaning or of records, which may take a second
const LAST_WORD = /[\p{L}\p{N}\p{M}]{2,}$/u;
const FILTER = /(^|\s)-?(type|name|after|before):\S*$/i;
const OPERATORS = new Set(["AND", "OR", "NOT", "NEAR"]);

const [query, filter, language, completions] = ["q", "in", "language", "completions"].map(byId);
const [matchCase, stems, meaning, regex] = ["case", "stems", "meaning", "regex"].map(byId);
let pause;
let putOff = null; // the search that runs when the pause is over
let searching = Promise.resolve();
let completing = new AbortController();
// A run of typing is one history entry, so that Back does not replay it letter by letter.
let isEditing = false;

const isOn = (button) => button.getAttribute("aria-pressed") === "true";

function press(button, on) {
  button.setAttribute("aria-pressed", on);
  language.hidden = !isOn(stems);
}

/** The stemmers' languages. The one in the URL is chosen, or else the browser's own. */
export async function offerLanguages() {
  if (!language.length) {
    const { languages: names } = await ask("languages");
    const own = new Intl.DisplayNames("en", { type: "language" }).of(navigator.language.split("-")[0]).toLowerCase();
    language.replaceChildren(...names.map((name) => element("option", {}, name)));
    language.value = names.includes(own) ? own : "english";
  }
  const { stem } = currentFields();
  if ([...language].some((option) => option.value === stem)) language.value = stem;
}

function endPause() {
  clearTimeout(pause);
  putOff = null;
}

/** Resolves once the results answer all that has been typed. */
export function catchUp() {
  putOff?.();
  return searching;
}

export function fillForm(fields) {
  endPause();
  clearCompletions();
  isEditing = false;
  query.value = fields.q ?? "";
  filter.value = fields.in ?? "";
  press(matchCase, fields.case === "1");
  press(stems, Boolean(fields.stem));
  press(meaning, fields.meaning === "1");
  press(regex, fields.regex === "1");
}

/** The address of what the form holds, with all else that narrows the present view. */
function typedAddress() {
  const typed = { q: query.value, in: filter.value, case: isOn(matchCase) && 1, stem: isOn(stems) && language.value };
  if (location.pathname === "/records") return url("/records", { ...currentFields(), ...typed, path: "", line: "" });
  const { type, folder, sender, year, order } = location.pathname === "/" ? currentFields() : {};
  const modes = { meaning: isOn(meaning) && 1, regex: isOn(regex) && 1 };
  return url("/", { ...typed, ...modes, type, folder, sender, year, order });
}

export function connectForm(navigate) {
  function search() {
    endPause();
    const address = typedAddress();
    const replace = isEditing || address === location.pathname + location.search;
    isEditing = true;
    return (searching = navigate(address, { replace, isTyping: true }));
  }

  byId("search").addEventListener("input", (event) => {
    endPause();
    completing.abort();
    putOff = () => {
      search();
      if (event.target === query) offerCompletions();
    };
    pause = setTimeout(putOff, isOn(meaning) || location.pathname === "/records" ? LONG_PAUSE_MS : PAUSE_MS);
  });
  byId("search").addEventListener("submit", async (event) => {
    event.preventDefault();
    clearCompletions();
    const searched = search();
    isEditing = false;
    await searched;
    if (!isEditing) document.querySelector(".item")?.focus();
  });
  for (const [button, ...excluded] of [[matchCase], [stems, regex], [meaning, regex], [regex, stems, meaning]]) {
    button.addEventListener("click", () => {
      for (const other of excluded) press(other, false);
      press(button, !isOn(button));
      clearCompletions();
      search();
    });
  }
  query.addEventListener("keydown", (event) => {
    const isAtEnd = query.selectionStart === query.value.length;
    if (event.key === "ArrowRight" && isAtEnd && !completing.signal.aborted) completions.firstChild?.click();
  });
}

function clearCompletions() {
  completing.abort();
  completions.replaceChildren();
}

async function offerCompletions() {
  const { signal } = (completing = new AbortController());
  const prefix = query.value.match(LAST_WORD)?.[0];
  if (!prefix || OPERATORS.has(prefix) || isOn(regex) || FILTER.test(query.value)) return completions.replaceChildren();
  const { words } = await ask("complete", { prefix, limit: 7 }, signal);
  const longer = words.filter((word) => word.toLowerCase() !== prefix.toLowerCase());
  const offer = (word) => element("button", { type: "button", click: () => accept(word) }, word);
  completions.replaceChildren(...longer.map(offer));
}

function accept(word) {
  query.value = query.value.replace(LAST_WORD, () => word);
  query.focus();
  query.dispatchEvent(new Event("input", { bubbles: true }));
}
