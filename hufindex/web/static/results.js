// The results, with their facets beside them.

import { remember, url } from "./address.js";
import { ask } from "./api.js";
import { breakable, byId, counted, day, element, goneMark, lastName, marked, number } from "./dom.js";
import { pageName, setStatus, setTitle, size } from "./dom.js";
import { chips, facetLists, isNarrowed, ORDERS, sortMenu } from "./facets.js";
import { hintList, wordingOf } from "./hints.js";
import { messageHeading, takeHeaders } from "./mail.js";
import { holdsRecords } from "./records.js";
import { help, showStart } from "./start.js";

const PAGE = 10;
const MOST_AT_ONCE = 100;
const hasRoomBeside = matchMedia("(min-width: 48rem)");

export async function showResults(main, fields, signal, navigate) {
  setTitle(fields.q);
  if (!fields.q?.trim() && !fields.in?.trim() && !isNarrowed(fields)) {
    setStatus("");
    return showStart(main, fields, signal);
  }
  const { order, ...others } = fields;
  const sorting = ORDERS[order]?.[1];
  const request = { ...others, ...sorting, meaning: !sorting?.sort && fields.meaning, typing: 1 };
  const limit = Math.min(history.state?.listed || PAGE, MOST_AT_ONCE);
  let answer;
  try {
    answer = await ask("find", { ...request, limit }, signal);
  } catch (error) {
    if (!error.isBadInput) throw error;
    return setStatus(error.message, true); // half typed: the last results stay
  }
  byId("incomplete").hidden = !answer.incomplete;
  setStatus(summary(answer, fields));
  const warnings = [answer.warning, answer.model_warning, ...answer.caveats.map(wordingOf)];
  const notices = warnings.map((text) => text && element("p.notice", {}, text));
  const top = [...notices, chips(fields)];
  if (!answer.total) return main.replaceChildren(element("div", {}, top, nothing(answer, fields, request, signal)));

  const lists = element("div.facets");
  const open = hasRoomBeside.matches && "";
  const narrow = element("details", { open }, element("summary", {}, "Narrow"), lists);
  const list = element("div", {}, leadToRecords(answer, fields), resultList(answer, request, signal));
  const found = element("div.found", {}, element("aside", {}, sortMenu(fields, navigate), narrow), list);
  main.replaceChildren(element("div", {}, top, found));
  ask("facets", request, signal).then((facets) => lists.append(...facetLists(facets, fields)));
}

function summary({ total, total_with_all_terms: whole, milliseconds, query }, { q = "", like }) {
  const time = `${number(milliseconds < 10 ? milliseconds : Math.round(milliseconds))} ms`;
  const completed = !like && query.match(/[\p{L}\p{N}]+\*/gu)?.find((word) => !q.includes(word));
  const documents = (count) => (count ? counted(count, "document") : "No documents");
  const isSplit = !like && whole < total;
  const found = isSplit ? `${documents(whole)} with all the words, ${number(total - whole)} with some` : documents(total);
  return `${found}${completed ? ` for ${completed}` : ""} · ${time}`;
}

/** In a log, several terms are nearly always meant for one entry. */
function leadToRecords({ results, terms, query }, fields) {
  if (terms.length < 2 || fields.like || !results.some(({ document }) => holdsRecords(document))) return null;
  const link = element("a", { href: url("/records", { q: query, in: fields.in }) }, "Search the records");
  return element("p.lead", {}, "These terms may be in different entries of a log. ", link);
}

function nothing({ suggestions }, fields, request, signal) {
  const offers = Object.entries(suggestions).flatMap(([word, near]) =>
    near.map((other) => fields.q?.replace(word, () => other)),
  );
  const links = offers.map((q) => element("li", {}, element("a.item", { href: url("/", { ...fields, q }) }, q)));
  return [
    links.length && element("div.offers", {}, "Did you mean", element("ul", {}, links)),
    hintList(fields, request, signal),
    help(),
  ];
}

function resultList(first, request, signal) {
  const list = element("ol.results");
  const more = element("button.more", { click: fetchMore });
  const marks = { q: first.query, case: request.case, stem: request.stem, regex: !request.like && request.regex };
  const isTiered = first.terms.length > 1 && !request.sort && !request.like && !request.meaning;
  let next;

  function add(answer) {
    for (const result of answer.results) {
      const item = resultItem(result, marks);
      if (isTiered && !result.has_all_terms) item.classList.add("partial");
      list.append(item);
    }
    next = answer.next;
    more.textContent = `More results (${number(answer.total - list.children.length)} left)`;
    if (next === null) more.remove();
  }

  async function fetchMore() {
    const skip = next;
    const answer = await ask("find", { ...request, skip, limit: 2 * PAGE }, signal);
    if (skip !== next) return; // a double click
    add(answer);
    remember({ listed: list.children.length });
    list.children[skip]?.querySelector("a").focus();
  }

  add(first);
  return [list, next !== null && more];
}

function resultItem({ document, hits, snippets }, marks) {
  const link = (line) => url("/read", { path: document.ref, ...(hits && marks), line });
  const count = hits && (marks.regex ? counted(hits, "line") : counted(hits, "match", "matches"));
  const [headers, lines] = document.message ? takeHeaders(snippets, document.message) : [{}, snippets];
  const heading = document.message
    ? element("a.item.message", {}, messageHeading(document, headers), element("span.count", {}, count))
    : element(document.title ? "a.item.titled" : "a.item", {}, documentHeading(document, count));
  heading.href = link(snippets[0]?.line);
  return element("li", {}, element("div.card", {}, heading, lines.map((each) => snippetLink(each, link(each.line)))));
}

function documentHeading(document, count) {
  const name = lastName(document.path);
  const place = document.title ? document.path : document.path.slice(0, -name.length - 1);
  const facts = [count, size(document.size), day(document.date)].filter(Boolean).join(" · ");
  return [
    element("bdi.name", {}, document.title ?? breakable(name)),
    goneMark(document),
    element("bdi.folder", { title: document.path }, [document.archive, place].filter(Boolean).join(": ")),
    element("span.count", {}, facts),
  ];
}

function snippetLink(snippet, href) {
  const parts = [snippet.parts[0].trimStart(), ...snippet.parts.slice(1)];
  return element(
    "a.snippet",
    { href },
    element("span.where", {}, snippet.page ? `p. ${pageName(snippet)}` : String(snippet.line)),
    element("span.text", { dir: "auto" }, snippet.cut_before && "… ", marked(parts), snippet.cut_after && " …"),
  );
}
