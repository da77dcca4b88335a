// URLs. A path is a `ref`, percent-encoded bytes that need not be UTF-8, so it is passed on undecoded.

import { breakable, element } from "./dom.js";

const REFS = new Set(["path", "after", "folder", "like"]);
const LISTS = ["field", "is", "is_not"];

/** A field that is an array is repeated. */
export function url(page, fields = {}) {
  const query = Object.entries(fields)
    .flatMap(([name, value]) => [value].flat().map((each) => [name, each]))
    .filter(([, value]) => value || value === 0)
    .map(([name, value]) => {
      const encoded = REFS.has(name) ? value : new URLSearchParams({ "": value }).toString().slice(1);
      return `${name}=${encoded}`;
    });
  return query.length ? `${page}?${query.join("&")}` : page;
}

/** The fields that name a document, in the version that was opened. */
export const naming = ({ ref, back }) => ({ path: ref, back });

export function currentFields() {
  const parameters = new URLSearchParams(location.search);
  const fields = Object.fromEntries(parameters);
  for (const name of LISTS) fields[name] = parameters.getAll(name);
  for (const name of REFS) fields[name] = location.search.match(`[?&]${name}=([^&]*)`)?.[1] ?? "";
  return fields;
}

/** Keeps something with this history entry, for when Back returns to it. */
export function remember(state, address = location.href) {
  history.replaceState({ ...history.state, ...state }, "", address);
}

/** Links to each folder of a path; `folderRef` has the same folders as `path`. */
export function trail(path, folderRef) {
  const refs = folderRef.split("/");
  const links = path.split("/").slice(0, -1).flatMap((name, at) => {
    const href = url("/browse", { path: `${refs.slice(0, at + 1).join("/")}/` });
    return ["/", element("a", { href }, breakable(name))];
  });
  return element("nav.trail", { "aria-label": "Folders" }, element("a", { href: "/browse" }, "All"), links);
}
