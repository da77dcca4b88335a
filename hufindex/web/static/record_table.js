// The table of records. A row opens to its fields and to the lines round it.

import { currentFields, remember, url } from "./address.js";
import { element } from "./dom.js";
import { withColumn } from "./record_fields.js";

/** The server's own clock is shown, as the histogram and the range go by it too. */
const readable = (time) => time?.match(/^.{19}(\.\d{3})?/)[0].replace("T", " ") ?? "no time";

export function recordTable(inquiry, first) {
  const { fields } = first;
  const body = element("tbody");
  const more = element("button.more", { click: fetchMore }, "More records");
  let next;
  let listed = 0;

  function add(answer) {
    const rows = answer.records.map((record) => recordRow(inquiry, record, fields));
    body.append(...rows);
    listed += rows.length;
    next = answer.next;
    if (next === null) more.replaceWith(answer.is_cut ? element("p.quiet", {}, "Narrow the search, or download the rest.") : "");
    return rows;
  }

  async function fetchMore() {
    const skip = next;
    const answer = await inquiry.ask("records", { ...inquiry.order, field: fields, skip, limit: 200 });
    if (skip !== next) return; // a double click
    add(answer)[0]?.querySelector("button").focus();
    remember({ listed });
  }

  const rows = add(first);
  const { path, line } = inquiry.fields;
  rows[first.records.findIndex((each) => each.ref === path && String(each.line) === line)]?.click();
  const headings = fields.length ? fields.map((name) => columnHeading(inquiry, name, fields)) : element("th", {}, "Record");
  const head = element("thead", {}, element("tr", {}, element("th", {}, "Time"), headings));
  return element("div", {}, element("div.table.card", {}, element("table", {}, head, body)), next !== null && more);
}

function columnHeading(inquiry, name, columns) {
  const href = inquiry.address(withColumn(columns, name, false));
  const remove = element("a", { href, "aria-label": `Remove the column ${name}` }, "×");
  return element("th", {}, element("bdi", {}, name), " ", remove);
}

function recordRow(inquiry, record, fields) {
  const time = readable(record.time).split(/(?<= )/).map((part) => element("span", {}, part));
  const button = element("button.item", { "aria-expanded": "false" }, time);
  const cell = (text, colspan) => element("td", { colspan }, element("div", { dir: "auto" }, text));
  // A record of another shape is shown whole: one with none of the chosen columns, or not all of the usual ones.
  const isThere = (value) => value !== null;
  const { values } = record;
  const hasColumns = inquiry.fields.field.length ? values.some(isThere) : values.length && values.every(isThere);
  const cells = hasColumns ? values.map((value) => cell(value)) : cell(record.text, fields.length || 1);
  let detail = null;
  const click = async ({ target }) => {
    if (target !== button && !getSelection().isCollapsed) return; // text is being selected
    button.setAttribute("aria-expanded", String(!detail));
    remember({}, url("/records", { ...currentFields(), path: !detail && record.ref, line: !detail && record.line }));
    if (detail) return (detail = detail.remove());
    const place = element("td", { colspan: 1 + (fields.length || 1) });
    row.after((detail = element("tr.detail", {}, place)));
    place.append(recordDetail(inquiry, await inquiry.ask("record", { path: record.ref, line: record.line })));
  };
  const row = element("tr.record", { click }, element("td", {}, button), cells);
  return row;
}

function recordDetail(inquiry, { path, ref, line, text, fields, before, after }) {
  const pairs = fields.map(({ name, value, choice }) => [
    element("dt", {}, element("bdi", {}, name)),
    element("dd", {}, element(choice ? "a" : "span", { href: choice && inquiry.narrowed("is", choice), dir: "auto" }, value)),
  ]);
  const rowOf = (kind) => (each) => element(kind, { "data-line": each.line }, element("span", { dir: "auto" }, each.text));
  const own = text.split("\n").map((each, at) => ({ line: line + at, text: each }));
  const rows = [before.map(rowOf("div.row")), own.map(rowOf("div.row.target")), after.map(rowOf("div.row"))];
  const lines = element("div.around", {}, rows);
  lines.style.setProperty("--digits", String(line + own.length + after.length).length);
  const link = element("a", { href: url("/read", { path: ref, line }) }, `${path}, line ${line}`);
  return element("div", {}, pairs.length && element("dl", {}, pairs), element("p", {}, link), lines);
}
