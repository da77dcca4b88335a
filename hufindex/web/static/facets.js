// Counts by type, folder, sender and year, each a link that narrows the search; and the sort.

import { url } from "./address.js";
import { breakable, element, lastName, number } from "./dom.js";

const SHOWN_AT_FIRST = 7;

/** The fields of a URL that narrow a search, with the words for each. */
const NARROWINGS = {
  like: (ref) => `Like ${readable(lastName(ref))}`,
  type: (type) => `Type: ${type.replace(/^\./, "")}`,
  folder: (ref) => `Folder: ${readable(ref)}`,
  sender: (address) => `From: ${address}`,
  year: (year) => `Year: ${year}`,
};

/** By the value of `order` in a URL: its label, and what the API is asked. */
export const ORDERS = {
  "": ["Best match", {}],
  newest: ["Newest", { sort: "date", reverse: 1 }],
  oldest: ["Oldest", { sort: "date" }],
  largest: ["Largest", { sort: "size", reverse: 1 }],
  smallest: ["Smallest", { sort: "size" }],
  path: ["Path", { sort: "path" }],
};

export const isNarrowed = (fields) => Object.keys(NARROWINGS).some((name) => fields[name]);

const readable = (ref) => new URLSearchParams(`ref=${ref}`).get("ref");

export function chip(label, href) {
  return element("a.chip", { href, "aria-label": `Remove ${label}` }, element("bdi", {}, label), element("span", {}, "×"));
}

/** A link for each narrowing in force, which takes it away. */
export function chips(fields) {
  const links = Object.entries(NARROWINGS)
    .filter(([name]) => fields[name])
    .map(([name, describe]) => chip(describe(fields[name]), url("/", { ...fields, [name]: "" })));
  return links.length && element("div.chips", {}, links);
}

export function sortMenu(fields, navigate) {
  const options = Object.entries(ORDERS).map(([value, [label]]) =>
    element("option", { value, selected: value === (fields.order ?? "") && "" }, label),
  );
  const change = async ({ target }) => {
    await navigate(url("/", { ...fields, order: target.value }));
    document.querySelector(".sort select")?.focus();
  };
  return element("label.sort", {}, element("h2", {}, "Sort"), element("select", { change }, options));
}

export function facetLists({ types, folders, senders, years }, fields) {
  const link = (label, count, change, title) =>
    element(
      "a.facet",
      { href: url("/", { ...fields, ...change }), title },
      element("bdi", {}, breakable(label)),
      element("span.count", {}, number(count)),
    );
  const byType = types.map(({ type, count }) => link(type, count, { type: `.${type}` }));
  const byFolder = folders.map(({ path, ref, count }) => link(lastName(path), count, { folder: ref }));
  const byYear = years.map(({ year, count }) => link(String(year), count, { year }));
  const bySender = senders.map(({ name, address, count }) => link(name, count, { sender: address }, address));
  const lists = { Type: byType, Folder: byFolder, Sender: bySender, Year: byYear };
  return Object.entries(lists).map(([title, links]) => facetList(title, links)).filter(Boolean);
}

export function facetList(title, links) {
  const rest = links.slice(SHOWN_AT_FIRST);
  const showRest = () => {
    more.replaceWith(...rest);
    rest[0].focus();
  };
  const more = rest.length && element("button.facet", { click: showRest }, `${rest.length} more`);
  const heading = element("h2", {}, title);
  return links.length && element("nav", { "aria-label": title }, heading, links.slice(0, SHOWN_AT_FIRST), more);
}
