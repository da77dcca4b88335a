// The records' fields: each can be a column, and opens to its commonest values.

import { breakable, counted, element, number } from "./dom.js";

const SHOWN_AT_FIRST = 6;
const OPEN_AT_FIRST = 3;
const USUAL = ["level", "status", "method", "program", "host"];
const hasRoomBeside = matchMedia("(min-width: 48rem)");
const opened = new Map(); // by name, whether the user last left a field open

/** An element that fills itself in. */
export function fieldList(inquiry, columns) {
  const list = element("div.fields", { "aria-busy": "true" });
  const fill = ({ fields, is_complete: isComplete }) => {
    const first = fieldsToOpen(fields);
    const own = [...first, ...fields.filter((field) => !first.includes(field))];
    const others = [...columns, "file"].filter((name) => !fields.some((field) => field.name === name));
    const items = [...own, ...[...new Set(others)].map((name) => ({ name }))].map((field) => {
      const isOpen = opened.get(field.name) ?? first.includes(field);
      return fieldItem(inquiry, field.name, isComplete && field.values, isOpen, columns);
    });
    list.append(...items, isComplete ? "" : otherField(inquiry, columns));
    list.removeAttribute("aria-busy");
    inquiry.restoreFocus(list);
  };
  inquiry.count("record_fields").then(fill);
  const isOpen = hasRoomBeside.matches || history.state?.focusKey?.startsWith("column ");
  return element("aside", {}, element("details", { open: isOpen ? "" : false }, element("summary", {}, "Fields"), list));
}

/** Those that logs are usually narrowed by, and then those with a few values. */
function fieldsToOpen(fields) {
  const usual = fields.filter(({ name }) => USUAL.includes(name));
  const few = fields.filter(({ values }) => values.length > 1 && values.length <= 12 && values[0].count > 1);
  const hasDigits = ({ values }) => /\d/.test(values[0].value); // as ids, times and measures have
  return [...new Set([...usual, ...few.filter((field) => !hasDigits(field))])].slice(0, OPEN_AT_FIRST);
}

/** With no column left, the table shows whole records. */
export function withColumn(columns, name, isWanted) {
  const field = [...columns.filter((each) => each !== name), ...(isWanted ? [name] : [])];
  return { field, whole: !field.length && 1 };
}

/** `known` are its values, if the first records were all the records. If not, opening it counts them. */
function fieldItem(inquiry, name, known, isOpen, columns) {
  const key = `column ${name}`;
  const box = element("input", {
    type: "checkbox",
    checked: columns.includes(name) && "",
    title: "Show as a column",
    "aria-label": `Show ${name} as a column`,
    "data-key": key,
    change: () => inquiry.go(withColumn(columns, name, box.checked), key),
  });
  const values = element("nav", { "aria-label": `Values of ${name}` });
  const toggle = async () => {
    if (!details.open || values.hasChildNodes()) return;
    values.append(element("p.quiet", {}, "Counting…"));
    const answer = known ? { values: known } : await inquiry.count("record_values", { field: name });
    values.replaceChildren(...valueItems(inquiry, answer));
  };
  const summary = element("summary", { click: () => opened.set(name, !details.open) }, element("bdi", {}, breakable(name)));
  const details = element("details", { toggle, open: isOpen && "" }, summary, values);
  return element("div.record-field", {}, details, box);
}

function valueItems(inquiry, { values, distinct }) {
  const items = values.map(({ value, count, choice }) => {
    const content = [element("bdi", {}, value.trim() || "(empty)"), element("span.count", {}, number(count))];
    if (!choice) return element("div.value", {}, element("span.facet", {}, content));
    const without = { href: inquiry.narrowed("is_not", choice), title: "Leave these out", "aria-label": `Leave out ${value}` };
    const only = element("a.facet", { href: inquiry.narrowed("is", choice), title: value }, content);
    return element("div.value", {}, only, element("a.without", without, "−"));
  });
  if (distinct > values.length) items.push(element("p.quiet", {}, `of ${counted(distinct, "value")}`));
  const rest = items.slice(SHOWN_AT_FIRST);
  const showRest = () => {
    more.replaceWith(...rest);
    rest[0].querySelector("a")?.focus();
  };
  const more = element("button.facet", { click: showRest }, "More");
  return [...items.slice(0, SHOWN_AT_FIRST), rest.length ? more : ""];
}

function otherField(inquiry, columns) {
  const input = element("input", { "aria-label": "Another field", placeholder: "Another field", required: "" });
  const submit = (event) => {
    event.preventDefault();
    inquiry.go(withColumn(columns, input.value, true), `column ${input.value}`);
  };
  const remark = element("p.quiet", {}, "These are the fields of the first records; later ones may have others.");
  return element("form", { submit }, remark, element("div.field", {}, input));
}
