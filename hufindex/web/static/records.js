// The records of logs and tables: a histogram, a table, and the fields beside it.

import { currentFields, url } from "./address.js";
import { ask } from "./api.js";
import { byId, counted, element, setStatus, setTitle } from "./dom.js";
import { chip } from "./facets.js";
import { histogram } from "./histogram.js";
import { fieldList } from "./record_fields.js";
import { recordTable } from "./record_table.js";

const TYPES = new Set(["log", "jsonl", "ndjson", "csv", "tsv"]);
const ORDERS = {
  "": ["As stored", {}],
  oldest: ["Oldest first", { sort: "time" }],
  newest: ["Newest first", { sort: "time", reverse: 1 }],
};
const DATE_ORDERS = { dmy: "day first", mdy: "month first", ymd: "year first" };
const NOTICES_SHOWN = 3;
const MOST_AT_ONCE = 1000;

// Counts cost a pass over all the records, so a change of columns or of order keeps them.
let counts = { key: null, answers: new Map() };

export const holdsRecords = (document) => TYPES.has(document.type) && document.has_text && !document.is_mailbox;

/** What the parts of the view share: the question, and the ways to change it. */
class Inquiry {
  #signal;
  #navigate;

  constructor(fields, signal, navigate) {
    const { q, in: within, case: matchCase, stem, since, until, date_order: dateOrder, is, is_not: isNot } = fields;
    this.fields = fields;
    this.question = { q, in: within, case: matchCase, stem, since, until, date_order: dateOrder, is, is_not: isNot };
    this.order = ORDERS[fields.order]?.[1];
    this.#signal = signal;
    this.#navigate = navigate;
    const key = url("", this.question);
    if (counts.key !== key || history.state?.cameFrom !== "/records") counts = { key, answers: new Map() };
  }

  ask(endpoint, fields) {
    return ask(endpoint, { ...this.question, ...fields }, this.#signal);
  }

  async count(endpoint, fields) {
    const [key, { answers }] = [url(endpoint, fields), counts];
    if (!answers.has(key)) answers.set(key, await this.ask(endpoint, fields));
    return answers.get(key);
  }

  address(changes) {
    return url("/records", { ...currentFields(), path: "", line: "", ...changes });
  }

  /** With one more of the API's choices of a value. `list` is "is" or "is_not". */
  narrowed(list, choice) {
    return this.address({ [list]: [...new Set([...this.fields[list], choice])] });
  }

  /** `focus` is the `data-key` of the control that should have the focus afterwards. */
  go(changes, focus) {
    this.#navigate(this.address(changes), { state: { focusKey: focus } });
  }

  /** Gives a part of the view the focus, if it has just replaced the control that had it. */
  restoreFocus(part) {
    const controls = [...part.querySelectorAll("[data-key]")];
    const wanted = controls.find((each) => each.dataset.key === history.state?.focusKey);
    if (document.activeElement === document.body) wanted?.focus({ preventScroll: true });
  }
}

export async function showRecords(main, fields, signal, navigate) {
  setTitle(fields.q || "Records");
  const inquiry = new Inquiry(fields, signal, navigate);
  const columns = { field: fields.field, usual_fields: !fields.whole && 1 };
  let first;
  try {
    const limit = Math.min(history.state?.listed || 100, MOST_AT_ONCE);
    first = await inquiry.ask("records", { ...inquiry.order, ...columns, limit });
  } catch (error) {
    if (!error.isBadInput) throw error;
    if (!main.hasChildNodes()) main.append(element("div", {}, chips(inquiry), toolbar(inquiry)));
    return setStatus(error.message, true); // half typed: the last records stay
  }
  const isEmpty = !first.records.length;
  const [notices, chart] = [element("div"), element("div.histogram.card", { "aria-busy": "true" })];
  const showNotices = (all) => {
    const distinct = new Map(all.map((notice) => [notice.message, notice]));
    const isCommon = ({ cause }) => cause === "no-times"; // there may be many, and they must not hide the others
    const items = [...distinct.values()].sort((a, b) => isCommon(a) - isCommon(b)).map((notice) => noticeElement(notice, inquiry));
    const rest = items.splice(NOTICES_SHOWN);
    const summary = element("summary", {}, counted(rest.length, "more notice"));
    notices.replaceChildren(...items, rest.length ? element("details.lead", {}, summary, rest) : "");
  };
  const body = isEmpty
    ? [element("p.blank", {}, "No record matches."), byId("record-help").content.cloneNode(true)]
    : [chart, element("div.found", {}, fieldList(inquiry, first.fields), recordTable(inquiry, first))];
  showNotices(first.notices);
  setStatus(isEmpty ? "No records" : "Counting…");
  main.replaceChildren(element("div.records", {}, notices, chips(inquiry), toolbar(inquiry, !isEmpty), body));
  inquiry.restoreFocus(main);
  if (isEmpty) return;
  inquiry.count("record_times").then((times) => {
    setStatus(counted(times.total, "record"));
    showNotices([...first.notices, ...times.notices]);
    chart.append(...histogram(times, (since, until) => inquiry.go({ since, until }, "histogram")));
    chart.hidden = !times.bars.length;
    chart.removeAttribute("aria-busy");
    inquiry.restoreFocus(chart);
  });
}

function noticeElement({ cause, message }, inquiry) {
  if (cause !== "date-order") return element("p.notice", {}, message);
  const links = Object.entries(DATE_ORDERS).map(([order, label]) => [
    " ",
    element("a", { href: inquiry.address({ date_order: order }) }, label),
  ]);
  return element("p.notice.choice", {}, message.replace(/; --date-order .*/, ""), ". Read them", links);
}

/** A link for each narrowing that no box shows, which takes it away. */
function chips(inquiry) {
  const { fields } = inquiry;
  const links = Object.entries({ is: " = ", is_not: " ≠ " }).flatMap(([list, sign]) =>
    fields[list].map((choice) => {
      const others = fields[list].filter((each) => each !== choice);
      return chip(choice.replace("=", sign), inquiry.address({ [list]: others }));
    }),
  );
  const dateOrder = DATE_ORDERS[fields.date_order] ?? fields.date_order;
  if (dateOrder) links.push(chip(`Dates ${dateOrder}`, inquiry.address({ date_order: "" })));
  return links.length && element("div.chips", {}, links);
}

function toolbar(inquiry, hasRecords) {
  const { since, until, order = "" } = inquiry.fields;
  const bound = (label, name, value) => {
    const title = "A date such as 2024-03-14 or 2024-03-14 09:30, or an age such as 12h";
    const attributes = { name, value: value?.replace(/(?<=\d)T/, " "), placeholder: "any time", title, "data-key": name };
    return element("label.field", {}, label, element("input", { ...attributes, autocomplete: "off" }));
  };
  const submit = (event) => {
    event.preventDefault();
    inquiry.go(Object.fromEntries(new FormData(event.target)), document.activeElement.dataset.key);
  };
  const options = Object.entries(ORDERS).map(([value, [label]]) =>
    element("option", { value, selected: value === order && "" }, label),
  );
  const change = ({ target }) => inquiry.go({ order: target.value }, "order");
  const range = [bound("From", "since", since), bound("To", "until", until), element("button", { hidden: "" })];
  return element(
    "div.toolbar",
    {},
    element("form", { submit }, range),
    (since || until) && element("a", { href: inquiry.address({ since: "", until: "" }) }, "Any time"),
    hasRecords && element("select", { change, "aria-label": "Order", "data-key": "order" }, options),
    hasRecords && csvLink(inquiry),
  );
}

/** Columns that nobody chose might lose the text of a record that lacks them, so whole records are sent. */
function csvLink({ question, order, fields }) {
  const field = fields.field.length ? [...new Set(["time", ...fields.field])] : [];
  const title = field.length ? "The time and the chosen columns" : "Each record's file, line, time and text";
  const href = url("/api/records_csv", { ...question, ...order, field });
  return element("a.button", { href, title, download: "" }, "Download CSV");
}
