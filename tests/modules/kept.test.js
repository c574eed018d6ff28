// The file of the saved pages, the merging of two lists, and the names of files.
import assert from "node:assert/strict";
import { test } from "node:test";

import { contentsOf, decoded, fileText, freeName, isList, newAmong } from "../../assets/modules/keeping/file.js";
import { fileName } from "../../assets/modules/names.js";

const REFERENCE = `sha256.${"a".repeat(32)}`;
const TABLE = "R (Å), V11 (eV)\n1, 2\n";

function entry(name, more = {}) {
  const plain = { note: "", date: "2026-01-02T03:04:05.000Z", title: "NaI · Compare", page: "compare" };
  return { name, ...plain, values: { v: "1", model: "nai" }, zooms: {}, turn: null, hidden: [], tables: {}, ...more };
}

const LIST = [
  entry("Größe <b>", { note: "two\nlines", zooms: { map: { x: [0, 1], y: [-1, 2] } }, hidden: ["Uniform"] }),
  entry("Own", { values: { curves: REFERENCE, mass: " ", epsilon: "1e-" }, tables: { [REFERENCE]: TABLE } }),
  entry("Pinned", { values: { pin1: `curves=${REFERENCE}` }, tables: { [REFERENCE]: TABLE } }),
];
const TEXT = fileText(LIST, { answers: [1] }, "1.2.3");

test("a list comes back from its file, which holds a shared table once", () => {
  assert.deepEqual(contentsOf(TEXT), { entries: LIST, damaged: [], parts: { answers: [1] } });
  assert.equal(TEXT.split("V11").length, 2);
});

test("every encoding of Notepad is read, also from the start of a file alone", () => {
  const text = TEXT.replaceAll("\n", "\r\n");
  const files = [Buffer.from(text), Buffer.from(`\ufeff${text}`), Buffer.from(text, "latin1")];
  for (const mark of ["", "\ufeff"]) {
    files.push(Buffer.from(mark + text, "utf16le"), Buffer.from(mark + text, "utf16le").swap16());
  }
  for (const bytes of files) {
    assert.deepEqual(contentsOf(decoded(bytes)).entries, LIST);
    assert.ok(isList(decoded(bytes.subarray(0, 99))));
  }
});

test("other files are refused with their cause", () => {
  assert.throws(() => contentsOf('{"model": "nai"}'), /no list of saved pages/);
  assert.throws(() => contentsOf(""), /no list of saved pages/);
  assert.throws(() => contentsOf(TEXT.slice(0, -20)), /cut short/);
  assert.throws(() => contentsOf(TEXT.replace('"version": 1', '"version": 2')), /newer mdapp/);
});

test("a damaged entry costs no other, and none leads out of the app", () => {
  const outside = ["//example.org", "javascript:void(0)", "../x", "https://example.org/"];
  const pages = [null, entry("Numbers", { values: { mass: 3 } }), ...outside.map((page) => entry("Away", { page }))];
  const mendable = { page: "", values: {}, note: 7, zooms: { map: { x: [0, null] }, other: null }, hidden: "all" };
  const { entries, damaged } = contentsOf(JSON.stringify({ ...JSON.parse(TEXT), pages: [...pages, mendable] }));
  assert.deepEqual(damaged, ["number 1", "“Numbers”", ...outside.map(() => "“Away”")]);
  assert.deepEqual(entries, [entry("Untitled", { page: "", values: {}, date: "", title: "" })]);
});

test("merging keeps all that differs, and merging again adds nothing", () => {
  const present = [entry("A"), entry("B")];
  const arriving = [entry("A"), entry("A", { note: "new" }), entry("A", { page: "" }), entry("C"), entry("C")];
  const added = newAmong(present, arriving);
  assert.equal(added.map(({ name }) => name).join(), "A (2),A (3),C");
  assert.deepEqual(newAmong([...present, ...added], arriving), []);
  assert.equal(freeName("A (2)", ["A", "A (2)"]), "A (3)");
});

test("any typed name makes a safe name for a file", () => {
  assert.equal(fileName("series.csv", '..\\My "H₂": run?/<1>\r\n\u202e. '), "my-h2-run-1-series.csv");
  assert.equal(fileName("figure.svg", "Größe 水"), "größe-水-figure.svg");
  assert.equal(fileName("figure.svg", "*?"), "mdapp-figure.svg");
  assert.ok(Buffer.byteLength(fileName("series-partial.csv", "𠀀".repeat(200))) < 255);
});
