// One document: its heading, and the view of it that fits.

import { currentFields, naming, trail, url } from "./address.js";
import { ask } from "./api.js";
import { entries } from "./browse.js";
import { breakable, counted, day, dayAndTime, element, goneMark, isShortcut, lastName } from "./dom.js";
import { setTitle, size } from "./dom.js";
import { deletedMark, mailPanel } from "./mail.js";
import { Reader } from "./reader.js";
import { holdsRecords } from "./records.js";

// For each view that a document may open in: its label, and the views that it can be switched to.
const VIEWS = {
  pages: ["Pages", ["pages", "prose"]],
  image: ["Picture", ["image", "columns"]],
  mail: ["Mail", ["mail", "columns"]],
  prose: ["Text", ["prose", "columns"]],
  columns: ["Monospace", ["prose", "columns"]],
};

export async function showDocument(main, fields, signal, navigate) {
  const { path, back } = fields;
  const [described, { versions }] = await Promise.all([
    ask("document", { path, back }, signal),
    ask("versions", { path }, signal),
  ]);
  const document = { ...described, back: Number(back) || undefined };
  setTitle(document.title ?? lastName(document.path));
  const hasText = document.has_text && document.text_size > 0 && !document.is_mailbox;
  const usual = document.message ? "mail" : document.view;
  const views = hasText ? VIEWS[usual][1] : [];
  const view = views.includes(fields.view) ? fields.view : usual;
  const content = element("div");
  const page = element(
    "article.reader",
    {},
    heading(document, [viewSwitch(views, view, navigate), ...actions(document, versions)]),
    document.back && earlierNotice(document),
    document.notice && element("p.notice", {}, document.notice),
    element("div.reading", {}, content, document.message && mailPanel(document, fields, signal)),
  );
  main.replaceChildren(page);
  const leaveOnEscape = (event) => event.key === "Escape" && isShortcut(event) && leave(page);
  addEventListener("keydown", leaveOnEscape, { signal });
  if (document.is_mailbox) content.append(await messages(document, signal));
  else if (view === "image") content.append(picture(document));
  else if (hasText || view === "pages") await new Reader(content, document, view, fields, signal).open();
  else content.append(element("p.blank", {}, whyBlank(document)));
}

/** Switching keeps the place, and is no step in the history. */
function viewSwitch(views, current, navigate) {
  const buttons = views.map((view) => {
    const click = () => navigate(url("/read", { ...currentFields(), view }), { replace: true, state: history.state });
    const label = views[0] === "image" && view !== "image" ? "Text" : VIEWS[view][0];
    return element("button", { click, "aria-pressed": String(view === current) }, label);
  });
  return buttons.length && element("div.switch", { role: "group", "aria-label": "View" }, buttons);
}

function actions(document, versions) {
  const button = (label, href, download) => element("a.button", { href, download }, label);
  const canCompare = document.has_text && document.text_size && !document.back && !document.is_mailbox;
  return [
    versions.length > 1 && button(counted(versions.length, "version"), url("/history", naming(document))),
    !document.back && holdsRecords(document) && button("Records", url("/records", { in: document.glob })),
    canCompare && button("More like this", url("/", { like: document.ref })),
    document.has_original && !document.link_target && button("Download", url("/api/download", naming(document)), ""),
  ];
}

function earlierNotice({ ref, modified }) {
  const latest = element("a", { href: url("/read", { path: ref }) }, "Read the latest");
  return element("p.notice", {}, `This is an earlier version, of ${dayAndTime(modified)}. `, latest);
}

async function messages({ folder, ref, back }, signal) {
  if (back) return element("p.blank", {}, "An earlier version of a mailbox can only be downloaded.");
  const path = folder ? folder + lastName(ref) : ref; // in a folder of archives, `ref` may start with one's name
  try {
    return element("div.messages", {}, entries(await ask("folder", { path }, signal), signal));
  } catch (error) {
    if (error.status !== 404) throw error;
    return element("p.blank", {}, "This mailbox has no messages.");
  }
}

function picture(document) {
  const error = ({ target }) => target.replaceWith(element("p.blank", {}, "This picture cannot be shown."));
  const src = url("/api/image", naming(document));
  return element("div.viewport.picture", {}, element("img", { src, alt: lastName(document.path), error }));
}

function leave(page) {
  if (history.state?.cameFrom) history.back();
  else page.querySelector(".trail a:last-child").click();
}

function whyBlank({ link_target: target, has_text: hasText }) {
  if (target) return `This is a link to ${target}.`;
  return hasText ? "This document has no text." : "This is a binary file, with no text to show.";
}

function facts(document) {
  if (document.message) return [document.message.sender_name, dayAndTime(document.date), document.archive];
  if (document.is_mailbox) return [document.archive, "Mailbox", size(document.size), day(document.date)];
  return [
    document.title && lastName(document.path),
    document.archive,
    document.format !== "text" ? document.format.toUpperCase() : document.encoding,
    size(document.size),
    document.pages ? counted(document.pages, "page") : document.lines && counted(document.lines, "line"),
    day(document.date),
  ];
}

export function heading(document, actions) {
  const name = document.title ?? (document.message ? "(no subject)" : breakable(lastName(document.path)));
  return element(
    "div.heading",
    {},
    element(
      "div",
      {},
      trail(document.path, document.folder),
      element("h1", {}, element("bdi", {}, name)),
      element("span.quiet", {}, facts(document).filter(Boolean).join(" · ")),
      deletedMark(document),
      goneMark(document),
    ),
    element("div.actions", {}, actions),
  );
}
