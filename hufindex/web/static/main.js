// Shows the view that the URL names, and handles the links and keys that all views share.

import { currentFields, remember, url } from "./address.js";
import { ask } from "./api.js";
import { showFolder } from "./browse.js";
import { showDocument } from "./document.js";
import { byId, isShortcut, reportFailure, setStatus } from "./dom.js";
import { catchUp, connectForm, fillForm, offerLanguages } from "./form.js";
import { showHistory } from "./history.js";
import { showRecords } from "./records.js";
import { showResults } from "./results.js";
import { showStats } from "./stats.js";

const VIEWS = {
  "/": showResults,
  "/records": showRecords,
  "/browse": showFolder,
  "/read": showDocument,
  "/history": showHistory,
  "/stats": showStats,
};
const main = document.querySelector("main");
let shown = new AbortController();

const listLinks = () => [...main.querySelectorAll(":is(a, button).item, button.more")];

async function describeArchive() {
  const { name, incomplete, has_meaning: hasMeaning } = await ask("archive");
  byId("name").textContent = name;
  byId("incomplete").hidden = !incomplete;
  byId("meaning").hidden = location.pathname === "/records" || !(hasMeaning || currentFields().meaning);
}

async function render({ isTyping = false } = {}) {
  shown.abort();
  const { signal } = (shown = new AbortController());
  const fields = currentFields();
  byId("failure").hidden = true;
  if (document.body.dataset.page !== location.pathname) enterPage(location.pathname);
  if (!isTyping) fillForm(fields);
  carryQuery(fields);
  main.setAttribute("aria-busy", "true");
  try {
    if (!isTyping) await Promise.all([describeArchive(), offerLanguages()]);
    signal.throwIfAborted();
    await VIEWS[location.pathname](main, fields, signal, navigate);
    if (!isTyping) restorePlace();
  } catch (error) {
    if (signal.aborted) return;
    main.replaceChildren();
    setStatus("");
    reportFailure(error);
  }
  main.removeAttribute("aria-busy");
}

/** The link to the records asks them what the page was asked. */
function carryQuery({ q, in: within, regex }) {
  const isSearch = location.pathname === "/" && !regex;
  byId("to-records").href = url("/records", isSearch ? { q, in: within } : {});
}

function enterPage(page) {
  document.body.dataset.page = page;
  main.replaceChildren();
  setStatus("");
  for (const link of document.querySelectorAll("header nav a")) {
    link.setAttribute("aria-current", link.pathname === page ? "page" : "false");
  }
}

function restorePlace() {
  const { scroll = 0, focus = -1 } = history.state ?? {};
  const fallback = location.pathname === "/" ? byId("q") : null;
  (listLinks()[focus] ?? fallback)?.focus({ preventScroll: true });
  scrollTo(0, scroll);
}

function navigate(address, { replace = false, isTyping = false, state = {} } = {}) {
  if (replace) history.replaceState(state, "", address);
  else history.pushState({ ...state, cameFrom: location.pathname }, "", address);
  if (isTyping) scrollTo(0, 0);
  return render({ isTyping });
}

function followLink(event) {
  const link = event.target.closest("a[href]:not([download])");
  if (!link || event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  const item = link.closest("li")?.querySelector("a.item");
  remember({ scroll: scrollY, focus: listLinks().indexOf(item) });
  navigate(link.href);
}

async function moveInList(event) {
  const step = { ArrowDown: 1, ArrowUp: -1, j: 1, k: -1 }[event.key];
  const leavesBox = event.key === "ArrowDown" && !event.isComposing && event.target.matches("input");
  if (!step || event.defaultPrevented || !(leavesBox || isShortcut(event))) return;
  const typed = event.target.value;
  if (leavesBox) await catchUp(); // the list may still be that of the first few letters
  if (event.target.value !== typed) return; // typing went on meanwhile
  const links = listLinks();
  if (!links.length) return;
  event.preventDefault();
  const focused = document.activeElement;
  const at = links.indexOf(focused.closest("li")?.querySelector("a.item") ?? focused) + step;
  const target = at < 0 ? byId("q") : links[Math.min(at, links.length - 1)];
  target.focus({ preventScroll: true });
  if (at > 0) (target.closest("li") ?? target).scrollIntoView({ block: "nearest" });
  else scrollTo(0, 0);
}

async function focusSearch(event) {
  if (event.key !== "/" || !isShortcut(event)) return;
  event.preventDefault();
  if (!byId("q").offsetParent) {
    const { q, stem, regex } = currentFields();
    await navigate(url("/", { q, stem, regex }));
  }
  byId("q").focus();
  byId("q").select();
}

history.scrollRestoration = "manual";
connectForm(navigate);
addEventListener("popstate", () => render());
addEventListener("click", followLink);
addEventListener("keydown", moveInList);
addEventListener("keydown", focusSearch);
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  reportFailure(event.reason);
});
render();
