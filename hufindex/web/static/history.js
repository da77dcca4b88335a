// A document's versions, and what one of them changed.

import { url } from "./address.js";
import { ask } from "./api.js";
import { heading } from "./document.js";
import { counted, dayAndTime, element, lastName, number, setTitle, size } from "./dom.js";

const KINDS = { "+": "added", "-": "removed", " ": "same" };

export async function showHistory(main, fields, signal) {
  const { path } = fields;
  const back = Number(fields.back) || 0;
  const [document, { versions }] = await Promise.all([
    ask("document", { path, back }, signal),
    ask("versions", { path }, signal),
  ]);
  setTitle(`Versions of ${lastName(document.path)}`);
  const chosen = { path, back: back || undefined };
  const actions = [
    element("a.button", { href: url("/read", chosen) }, "Read this version"),
    document.has_original && element("a.button", { href: url("/api/download", chosen), download: "" }, "Download"),
  ];
  const list = element("ol.versions.card", { "aria-label": "Versions" }, versions.map((each) => versionItem(each, chosen)));
  const changes = back === versions.length - 1 ? remark("This is the first version.") : await changesOf(chosen, signal);
  main.replaceChildren(heading(document, actions), element("div.history", {}, list, element("section", {}, changes)));
  list.scrollTop = list.children[back].offsetTop - list.clientHeight / 2;
}

const remark = (text) => element("p.quiet", {}, text);

function versionItem({ back, modified, stored, size: bytes }, chosen) {
  const attributes = {
    href: url("/history", { path: chosen.path, back: back || undefined }),
    title: stored && `Stored ${dayAndTime(stored)}`,
    "aria-current": back === (chosen.back ?? 0) && "page",
  };
  return element("li", {}, element("a.item", attributes, dayAndTime(modified), element("span.size", {}, size(bytes))));
}

async function changesOf(version, signal) {
  let answer;
  try {
    answer = await ask("changes", version, signal);
  } catch (error) {
    if (error.status !== 404) throw error;
    return element("p.notice", {}, error.message); // too much to compare
  }
  const { hunks, added, removed, omitted } = answer;
  if (!hunks) return remark("There is no text to compare with the version before.");
  if (!added && !removed) return remark("Its text is the same as that of the version before.");
  const rest = `${counted(omitted, "more line is", "more lines are")} not shown; hufindex history --patch prints all.`;
  return [
    remark(`${counted(added, "line")} added and ${number(removed)} removed since the version before`),
    hunks.map(hunkElement),
    omitted && element("p.notice", {}, rest),
  ];
}

function hunkElement({ old_line: oldLine, new_line: newLine, lines }) {
  const changes = lines.filter((line) => KINDS[line[0]]).map((line) => ({ sign: line[0], text: line.slice(1) }));
  pairUp(changes);
  const rows = changes.map(({ sign, text, counterpart }) => {
    const numbers = { "data-old": sign !== "+" && oldLine++, "data-new": sign !== "-" && newLine++ };
    const tag = { "+": "ins", "-": "del" }[sign] ?? "span";
    const content = element(tag, { dir: "auto" }, counterpart === undefined ? text : emphasized(text, counterpart));
    return element(`div.change.${KINDS[sign]}`, numbers, content);
  });
  return element("div.hunk.card", {}, rows);
}

/** Where some lines are replaced by as many others, each is taken for an edit of its counterpart. */
function pairUp(changes) {
  for (const run of changes.map(({ sign }) => sign).join("").matchAll(/(-+)(\++)/g)) {
    const count = run[1].length === run[2].length ? run[1].length : 0;
    for (let at = run.index; at < run.index + count; at++) {
      changes[at].counterpart = changes[at + count].text;
      changes[at + count].counterpart = changes[at].text;
    }
  }
}

/** The text, with the words stressed that lie between the start and the end that it shares with another. */
function emphasized(text, other) {
  const [words, others] = [text, other].map((each) => each.match(/[\p{L}\p{N}\p{M}]+|./gsu) ?? []);
  const shortest = Math.min(words.length, others.length);
  let [start, end] = [0, 0];
  while (start < shortest && words[start] === others[start]) start++;
  while (start + end < shortest && words.at(-1 - end) === others.at(-1 - end)) end++;
  if (!start && !end) return text;
  const stop = words.length - end;
  return [words.slice(0, start).join(""), element("b", {}, words.slice(start, stop).join("")), words.slice(stop).join("")];
}
