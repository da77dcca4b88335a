// Messages: how one is headed in a list, how its lines are laid out, and its attachments and thread.

import { naming, url } from "./address.js";
import { ask } from "./api.js";
import { breakable, day, dayAndTime, element, goneMark, marked, number, size } from "./dom.js";
import { rowElements } from "./viewport.js";

const HEADER = /^([A-Za-z-]+): /;
const FOR_PROGRAMS = new Set(["Message-ID", "In-Reply-To", "References", "Status"]); // shown only if they match
const hasRoomBeside = matchMedia("(min-width: 52.01rem)");

export function deletedMark({ message }) {
  return message?.is_deleted && element("span.gone", { title: "A mail program has marked it as deleted" }, "deleted");
}

/** `headers` has the marked `parts` of From and Subject, where those match. */
export function messageHeading(document, headers = {}) {
  const { sender, sender_name: name, subject } = document.message;
  return [
    element("span.day", { title: dayAndTime(document.date) }, day(document.date)),
    element("bdi.sender", { title: sender }, headers.From ? marked(headers.From) : name || "(no sender)"),
    element("bdi.name", {}, headers.Subject ? marked(headers.Subject) : subject || "(no subject)"),
    deletedMark(document),
    goneMark(document),
  ];
}

/** Parts the snippets that a message's heading would repeat from the others. */
export function takeHeaders(snippets, { sender, subject }) {
  const headers = {};
  const others = snippets.filter(({ parts }) => {
    const name = parts[0].match(HEADER)?.[1];
    if (![`From: ${sender}`, `Subject: ${subject}`].includes(parts.join("")) || !name) return true;
    headers[name] = withoutName(parts);
  });
  return [headers, others];
}

const withoutName = ([first, ...rest]) => [first.replace(HEADER, ""), ...rest];

/** A message's text starts with its headers, and an empty line ends them. */
export function mailRows(rows) {
  let isHeader = rows[0]?.line === 1 && !rows[0].continued;
  return rows.map((row) => {
    const text = row.parts.join("");
    const name = isHeader && text.match(HEADER)?.[1];
    const endsHeaders = isHeader && !name;
    isHeader = Boolean(name);
    const hasPlainName = name && HEADER.test(row.parts[0]);
    const made = rowElements(hasPlainName ? { ...row, parts: withoutName(row.parts) } : row).at(-1);
    if (name) made.dataset.header = hasPlainName ? name : "";
    made.classList.toggle("technical", FOR_PROGRAMS.has(name));
    made.classList.toggle("rule", endsHeaders && !text && row.line > 1);
    made.classList.toggle("quoted", text.startsWith(">"));
    made.classList.toggle("attached", text.startsWith("Attachment: "));
    return made;
  });
}

/** An element that fills itself in. It is busy until both of its lists are known. */
export function mailPanel(document, { q, case: matchCase, stem, regex }, signal) {
  const panel = element("aside.enclosures", { "aria-busy": "true" });
  const section = async (title, endpoint, makeItems) => {
    const place = panel.appendChild(element("details", { open: hasRoomBeside.matches && "", hidden: "" }));
    try {
      const items = makeItems(await ask(endpoint, naming(document), signal));
      if (!items.length) return;
      const summary = element("summary", {}, element("h2", {}, `${title} (${number(items.length)})`));
      place.append(summary, element("ul", { "aria-label": title }, items));
      place.hidden = false;
      place.querySelector("[aria-current=page]")?.scrollIntoView({ block: "nearest" });
    } catch (error) {
      // Only the text of this message was stored, or its parts are damaged. It can still be read.
      if (error.status !== 404) throw error;
      if (document.has_original) place.replaceWith(element("p.notice", {}, error.message));
    }
  };
  const marks = { q, case: matchCase, stem, regex };
  Promise.all([
    section("Attachments", "attachments", ({ attachments }) => attachments.map((each) => attachmentItem(each, document))),
    section("Thread", "thread", ({ documents }) =>
      documents.length > 1 ? documents.map((each) => threadItem(each, document, marks)) : [],
    ),
  ]).then(() => panel.removeAttribute("aria-busy"));
  return panel;
}

function attachmentItem({ name, ref, size: bytes }, { back }) {
  const attributes = { href: url("/api/download", { path: ref, back }), download: "" };
  const link = element("a", attributes, element("bdi", {}, breakable(name)), element("span.size", {}, size(bytes)));
  return element("li", {}, link);
}

function threadItem(other, current, marks) {
  const attributes = {
    href: url("/read", { path: other.ref, ...marks }),
    title: other.message.subject,
    "aria-current": other.path === current.path && other.archive === current.archive && "page",
  };
  const sender = element("bdi.sender", {}, other.message.sender_name || "(no sender)");
  return element("li", {}, element("a", attributes, sender, deletedMark(other), element("span.day", {}, day(other.date))));
}
