import assert from "node:assert/strict";
import { test } from "node:test";
import { replaces, withoutRepeats } from "../../assets/modules/reports/choosing.js";
import { matched } from "../../assets/modules/reports/matching.js";
import { Mirror } from "../../assets/modules/reports/mirror.js";

/** Its id is made as on the server: one part for the heading and the wording, and one for the rest. */
function question(heading, wording, scene = "?a") {
  return { id: `${heading}${wording}-${scene}-1`, heading, wording, scene };
}

function lessonOf(questions, name = "mine") {
  return { name, title: "Mine", names: [name, "other"], steps: [{ questions }] };
}

function answerTo(asked, among, text, more = {}) {
  const otherIds = among.filter((other) => other !== asked).map(({ id }) => id);
  return { ...asked, otherIds, text, lesson: "mine", title: "Mine", time: 1, ...more };
}

function placed(questions, answers, name) {
  const { byQuestion, strays } = matched(lessonOf(questions, name), answers);
  return { boxes: questions.map(({ id }) => byQuestion.get(id)?.text), strays: strays.map(({ text }) => text) };
}

const HYDROGEN = question("Hydrogen", "Will the adaptive mass leave its floor? Then press Play.");
const WATER = question("Water", "Will the adaptive mass leave its floor here? Then press Play.");
const BOTH = [HYDROGEN, WATER];

test("answers follow their questions when these are reordered, reworded and moved to other scenes", () => {
  const answers = [answerTo(HYDROGEN, BOTH, "no"), answerTo(WATER, BOTH, "yes")];
  assert.deepEqual(placed([WATER, HYDROGEN], answers).boxes, ["yes", "no"]);
  const edited = [question("Water", "Does the mass leave its floor?", "?b"), question("H2", HYDROGEN.wording, "?c")];
  assert.deepEqual(placed(edited, answers), { boxes: ["yes", "no"], strays: [] });
});

test("the answer to a question that has gone is listed, and goes to no other", () => {
  const answers = [answerTo(HYDROGEN, BOTH, "no")];
  const lost = { boxes: [undefined], strays: ["no"] };
  assert.deepEqual(placed([WATER], answers), lost);
  assert.deepEqual(placed([question("Water", WATER.wording, "?b")], answers), lost);
  assert.deepEqual(placed([question("Hydrogen", "How long is a period?")], answers), lost);
});

test("equal questions are told apart by their scenes", () => {
  const twins = [question("", "Why?", "?a"), question("", "Why?", "?b")];
  assert.deepEqual(placed([twins[1], twins[0]], [answerTo(twins[0], twins, "so")]).boxes, [undefined, "so"]);
});

test("a renamed lesson keeps its answers, and another lesson's stay there", () => {
  assert.deepEqual(placed(BOTH, [answerTo(WATER, BOTH, "yes")], "renamed").boxes, [undefined, "yes"]);
  const elsewhere = answerTo(WATER, BOTH, "yes", { lesson: "other" });
  assert.deepEqual(placed(BOTH, [elsewhere]), { boxes: [undefined, undefined], strays: [] });
});

test("of two answers to one question the later is in the box, and the other is listed", () => {
  const answers = [answerTo(WATER, BOTH, "early"), answerTo(WATER, BOTH, "late", { time: 2 })];
  assert.deepEqual(placed([WATER], answers), { boxes: ["late"], strays: ["early"] });
});

const snapshot = (query, more = {}) => ({ link: `http://class/?${query}`, isVeiled: false, caveats: [], ...more });

test("a second look at a step replaces neither the student's values nor a finished result", () => {
  assert.equal(replaces(snapshot("mass=1"), snapshot("mass=2"), false), false);
  assert.equal(replaces(snapshot("mass=1"), snapshot("mass=2"), true), true);
  assert.equal(replaces(snapshot("mass=1&present=1", { isVeiled: true }), snapshot("mass=1"), true), false);
  assert.equal(replaces(snapshot("mass=1"), snapshot("mass=1", { caveats: ["Unfinished"] }), false), true);
});

test("a report shows the same page once, at its best", () => {
  const [veiled, played, changed] = [snapshot("m=1", { isVeiled: true }), snapshot("m=1"), snapshot("m=2")];
  assert.deepEqual(withoutRepeats([played, undefined, veiled, changed]), [undefined, undefined, played, changed]);
});

test("without a storage, what is typed stays in memory and the outcome says so", async () => {
  const mirror = new Mirror("answers");
  await mirror.set("key", "text");
  assert.equal(mirror.outcome, "blocked");
  assert.equal(mirror.all().get("key"), "text");
});
