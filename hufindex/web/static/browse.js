// One folder's entries.

import { trail, url } from "./address.js";
import { ask } from "./api.js";
import { breakable, byId, day, element, goneMark, lastName, setTitle, size } from "./dom.js";
import { messageHeading } from "./mail.js";

export async function showFolder(main, { path }, signal) {
  const first = await ask("folder", { path }, signal);
  setTitle(first.path || "Browse");
  byId("in").value = first.glob; // a search from here is a search of this folder
  main.replaceChildren(element("div", {}, trail(first.path, first.ref), entries(first, signal)));
}

/** A folder's first page, and a button for the rest. */
export function entries(first, signal) {
  const [folders, documents] = [element("ul.folders"), element("ul.entries.card")];
  const more = element("button.more", { click: fetchMore }, "More");
  let next;

  function add(listing) {
    const added = [listing.folders.map(folderItem), listing.documents.map(documentItem)];
    folders.append(...added[0]);
    documents.append(...added[1]);
    next = listing.next;
    if (!next) more.remove();
    return added.flat();
  }

  async function fetchMore() {
    const after = next;
    const listing = await ask("folder", { path: first.ref, after }, signal);
    if (after === next) add(listing)[0]?.firstChild.focus();
  }

  const isEmpty = !add(first).length;
  const newest = url("/", { folder: first.ref, order: "newest" });
  const hasMail = first.documents.some((document) => document.message);
  return [
    first.warning && element("p.notice", {}, first.warning),
    isEmpty && element("p", {}, "This archive holds no documents."),
    hasMail && element("p.lead", {}, element("a", { href: newest }, "Show the newest first, or choose a sender or year")),
    folders,
    documents,
    next && more,
  ];
}

function folderItem({ path, ref }) {
  const name = element("bdi.name", {}, breakable(lastName(path)));
  return element("li", {}, element("a.item.card", { href: url("/browse", { path: ref }) }, name));
}

function documentItem(document) {
  const href = url("/read", { path: document.ref });
  if (document.message) return element("li", {}, element("a.item.message", { href }, messageHeading(document)));
  const kind = [document.archive, document.format !== "text" && document.format].filter(Boolean).join(" · ");
  const link = element(
    "a.item",
    { href },
    element("bdi.name", {}, breakable(lastName(document.path))),
    element("bdi.title", {}, document.title),
    goneMark(document),
    element("span.kind", {}, kind),
    element("span.size", {}, size(document.size)),
    element("span.day", {}, day(document.date)),
  );
  return element("li", {}, link);
}
