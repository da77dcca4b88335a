// Where the archive's bytes went.

import { ask } from "./api.js";
import { counted, element, number, setTitle, size } from "./dom.js";

const PARTS = {
  text: "the Huffman-coded words and phrases",
  dictionary: "each distinct word",
  phrases: "the phrases that were learned",
  directory: "which blocks hold which word",
  documents: "paths, sizes and checksums",
  originals: "PDFs, pictures and other files kept whole",
  parity: "for repairing damage",
  overhead: "SQLite's pages, and free space",
};

const percent = (part, whole) => (whole ? `${((100 * part) / whole).toFixed(1)}%` : "–");

export async function showStats(main, _, signal) {
  setTitle("Stats");
  const stats = await ask("stats", {}, signal);
  const { file_size: fileSize, original_bytes: originals } = stats;
  const figures = [
    [number(stats.documents), "documents"],
    [number(stats.words), "words"],
    [percent(fileSize, originals), "of the original size"],
    [stats.bits_per_word.toFixed(1), "bits a word"],
  ].map(([value, label]) => element("div.card", {}, element("strong", {}, value), label));
  const larger = Math.max(originals, fileSize);
  const parts = Object.entries(stats.parts).sort(([, a], [, b]) => b - a);
  const details = [
    counted(stats.segments, "segment"),
    counted(stats.blocks, "block"),
    counted(stats.old_versions, "earlier version"),
    `format ${stats.format_version}`,
  ];
  main.replaceChildren(
    element("div", {}, stats.warning && element("p.notice", {}, stats.warning)),
    element("div.figures", {}, figures),
    chart("Size", [
      bar("original files", "", originals, larger, ""),
      bar("archive", "", fileSize, larger, percent(fileSize, originals)),
    ]),
    chart(
      "Where the bytes went",
      parts.map(([name, bytes]) => bar(name, PARTS[name], bytes, parts[0][1], percent(bytes, fileSize))),
    ),
    element("p.quiet", {}, details.join(" · ")),
  );
}

const chart = (title, bars) => element("section.chart", {}, element("h2", {}, title), element("div.card", {}, bars));

function bar(name, meaning, bytes, longest, share) {
  const fill = element("span.fill");
  fill.style.width = `${(100 * bytes) / longest}%`;
  return element(
    "div.measure",
    {},
    element("span", {}, name, element("small", {}, meaning)),
    element("span.track", {}, fill),
    element("span.size", {}, size(bytes)),
    element("span.size.quiet", {}, share),
  );
}
