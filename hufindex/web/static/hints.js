// What an empty answer says: the likely cause, with a link to a search that does find something.

import { url } from "./address.js";
import { ask } from "./api.js";
import { counted, element } from "./dom.js";

const PAUSE_MS = 300; // finding the cause takes several searches, so it waits until typing has stopped

// By cause: the explanation, and the label of the link, if that is not the new query.
const WORDING = {
  regex: () => ["This looks like a regular expression.", "Search for it as one"],
  fixed: () => ["The text is there as it stands."],
  encoded: () => ["These signs are there as a URL encodes them."],
  substring: () => ["It is there, but not as whole words.", "Search inside words"],
  operators: () => ["The operators are AND, OR and NOT, in capitals."],
  case: () => ["It is there with other capitals or accents.", "Ignore case"],
  filter: () => ["It is only in documents that the filters leave out.", "Search without them"],
  globs: () => ["It is only outside the path filter.", "Search any path"],
  glob: () => ["The path filter selects no document.", "Search any path"],
  path: ({ subject }) => [`“${subject}” is a path, and was searched for as text.`, "Search in that path"],
  part: ({ subject }) => [`“${subject}” is only a part of a word.`],
  punctuation: () => ["The words are there with other punctuation."],
  spacing: ({ subject }) => [`“${subject}” is there, but cut into words differently.`],
  apart: () => ["The words are there, but not together in that way."],
  any: () => ["Each term is there, but no document fits the whole query."],
  fields: ({ subject }) => [`Logs and tables have fields such as “${subject}” in each of their records.`],
  records: () => ["Here a query applies to a whole log, and not to each of its entries."],
  times: () => ["Here a date is that of a whole log, and not of each of its entries."],
  history: () => ["It is only in earlier versions, which hufindex search --history finds."],
  name: (hint) => [`It is in no text, but in the path of ${somePaths(hint)}.`],
  unsearched: (hint) => [`The text of ${somePaths(hint)} is not searched.`],
  partly: (hint) => [`A part of ${somePaths(hint)} is not searched.`],
  mail: (hint) => [`${somePaths(hint)} was read by an earlier release, and lacks some fields until an update.`],
  changed: (hint) => [`${somePaths(hint)} has changed since the last update.`],
  format: () => ["Text stored in format 1 has older word rules, which may hide this. hufindex compact renews it."],
};

function somePaths({ paths, count }) {
  return paths.join(", ") + (count > paths.length ? ` and ${counted(count - paths.length, "other")}` : "");
}

export const wordingOf = (hint) => WORDING[hint.cause]?.(hint)[0];

/** An element that fills itself in. */
export function hintList(fields, request, signal) {
  const list = element("div.hints", { role: "status" });
  const fill = async () => {
    const { hints } = await ask("hints", request, signal);
    list.append(...hints.filter((hint) => WORDING[hint.cause]).map((hint) => hintItem(hint, fields)));
  };
  const timer = setTimeout(fill, PAUSE_MS);
  signal.addEventListener("abort", () => clearTimeout(timer));
  return list;
}

function hintItem(hint, fields) {
  const [cause, label] = WORDING[hint.cause](hint);
  if (hint.records) {
    const href = url("/records", { in: fields.in, case: fields.case, stem: fields.stem, ...hint.records });
    return element("p", {}, cause, " ", element("a.item", { href }, "Search the records"));
  }
  const href = hint.changes && url("/", { ...fields, ...hint.changes });
  return element("p", {}, cause, " ", href && element("a.item", { href }, label ?? `Try ${hint.changes.q}`));
}
