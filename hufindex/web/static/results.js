// The ranked results.

import { remember, url } from "./address.js";
import { ask } from "./api.js";
import { byId, counted, element, lastName, marked, number, setStatus, setTitle } from "./dom.js";

const PAGE = 10;
const MOST_AT_ONCE = 100;

/** A filter with no glob syntax is a part of a name, which is what most people mean. */
function globOf(filter = "") {
  const [, negation, text] = filter.trim().match(/^(!?)(.*)$/s);
  return text && negation + (/[*?[{/\\]/.test(text) ? text : `*${text}*`);
}

export async function showResults(main, fields, signal) {
  setTitle(fields.q);
  if (!fields.q?.trim()) {
    setStatus("");
    return main.replaceChildren(help());
  }
  const request = { q: fields.q, glob: globOf(fields.in), case: fields.case };
  const limit = Math.min(history.state?.listed || PAGE, MOST_AT_ONCE);
  let answer;
  try {
    answer = await ask("search", { ...request, limit, typing: 1 }, signal);
  } catch (error) {
    if (!error.isBadInput) throw error;
    return setStatus(error.message, true); // half typed: the last results stay
  }
  byId("incomplete").hidden = !answer.incomplete;
  setStatus(summary(answer, fields.q));
  const warning = answer.warning && element("p.notice", {}, answer.warning);
  const found = answer.total ? resultList(answer, { ...request, q: answer.query }, signal) : nothing(answer, fields);
  main.replaceChildren(element("div", {}, warning, found));
}

const help = () => byId("help").content.cloneNode(true);

function summary({ total, milliseconds, query }, typed) {
  const time = `${number(milliseconds < 10 ? milliseconds : Math.round(milliseconds))} ms`;
  const widened = query === typed ? "" : ` for ${query}`;
  return `${total ? counted(total, "document") : "No documents"}${widened} · ${time}`;
}

function nothing({ suggestions }, fields) {
  const offers = Object.entries(suggestions).flatMap(([word, near]) =>
    near.map((other) => fields.q.replace(word, () => other)),
  );
  const links = offers.map((q) => element("li", {}, element("a.item", { href: url("/", { ...fields, q }) }, q)));
  const everywhere = url("/", { ...fields, in: "" });
  return [
    links.length && element("div.offers", {}, "Did you mean", element("ul", {}, links)),
    fields.in && element("p", {}, element("a", { href: everywhere }, "Search without the path filter")),
    help(),
  ];
}

function resultList(first, request, signal) {
  const list = element("ol.results");
  const more = element("button.more", { click: fetchMore });
  let next;

  function add(answer) {
    list.append(...answer.results.map((result) => resultItem(result, request)));
    next = answer.next;
    more.textContent = `More results (${number(answer.total - list.children.length)} left)`;
    if (next === null) more.remove();
  }

  async function fetchMore() {
    const skip = next;
    const answer = await ask("search", { ...request, skip, limit: 2 * PAGE }, signal);
    if (skip !== next) return; // a double click
    add(answer);
    remember({ listed: list.children.length });
    list.children[skip]?.querySelector("a").focus();
  }

  add(first);
  return [list, next !== null && more];
}

function resultItem({ document, hits, snippets }, request) {
  const link = (line) => url("/read", { path: document.ref, q: request.q, case: request.case, line });
  const name = lastName(document.path);
  const folder = [document.archive, document.path.slice(0, -name.length - 1)].filter(Boolean).join(": ");
  const heading = element(
    "a.item",
    { href: link(snippets[0]?.line) },
    element("bdi.name", {}, name),
    element("bdi.folder", {}, folder),
    element("span.count", {}, counted(hits, "match", "matches")),
  );
  return element("li", {}, heading, snippets.map((each) => snippetLink(each, link(each.line))));
}

function snippetLink(snippet, href) {
  const parts = [snippet.parts[0].trimStart(), ...snippet.parts.slice(1)];
  return element(
    "a.snippet",
    { href },
    element("span.where", {}, snippet.page ? `p. ${snippet.page}` : String(snippet.line)),
    element("span.text", { dir: "auto" }, snippet.cut_before && "… ", marked(parts), snippet.cut_after && " …"),
  );
}
