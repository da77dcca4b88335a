// The search form: it turns typing into URLs, and offers completions from the dictionary.

import { url } from "./address.js";
import { ask } from "./api.js";
import { byId, element } from "./dom.js";

const PAUSE_MS = 70;
const LAST_WORD = /[\p{L}\p{N}\p{M}]{2,}$/u;
const OPERATORS = new Set(["AND", "OR", "NOT", "NEAR"]);

const [query, filter, matchCase, completions] = ["q", "in", "case", "completions"].map(byId);
let pause;
let completing = new AbortController();
// A run of typing is one history entry, so that Back does not replay it letter by letter.
let isEditing = false;

const isCaseOn = () => matchCase.getAttribute("aria-pressed") === "true";

export function fillForm(fields) {
  clearTimeout(pause);
  clearCompletions();
  isEditing = false;
  query.value = fields.q ?? "";
  filter.value = fields.in ?? "";
  matchCase.setAttribute("aria-pressed", fields.case === "1");
}

export function connectForm(navigate) {
  function search() {
    clearTimeout(pause);
    const address = url("/", { q: query.value, in: filter.value, case: isCaseOn() && 1 });
    const replace = isEditing || address === location.pathname + location.search;
    isEditing = true;
    return navigate(address, { replace, isTyping: true });
  }

  byId("search").addEventListener("input", (event) => {
    clearTimeout(pause);
    completing.abort();
    pause = setTimeout(() => {
      search();
      if (event.target === query) offerCompletions();
    }, PAUSE_MS);
  });
  byId("search").addEventListener("submit", async (event) => {
    event.preventDefault();
    clearCompletions();
    const searched = search();
    isEditing = false;
    await searched;
    if (!isEditing) document.querySelector("a.item")?.focus();
  });
  matchCase.addEventListener("click", () => {
    matchCase.setAttribute("aria-pressed", !isCaseOn());
    search();
  });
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
  if (!prefix || OPERATORS.has(prefix)) return completions.replaceChildren();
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
