// Each page keeps its own pins while the user is on another.
import assert from "node:assert/strict";
import { test } from "node:test";

import { edited, linked, onPage } from "../../assets/modules/aside.js";

const explorer = { page: "", values: { pin1: "t_end=1" }, shelves: [], isOpening: false };
const goTo = (work, page) => onPage(work, page, { takesScenario: Boolean(work.values.model) || page === "" });

test("pins come back though the other page has replaced the scenario", () => {
  let work = edited(goTo(explorer, "compare"), { model: "tully-3", "c.pin1": "p.k=9" }, []);
  work = goTo(work, "");
  assert.deepEqual([work.values.model, work.values.pin1], ["tully-3", "t_end=1"]);
  work = goTo(linked(work, "", { model: "nai" }), "compare");
  assert.deepEqual([work.values.model, work.values["c.pin1"]], ["nai", "p.k=9"]);
});

test("pins outlast a link to another page, and a link back", () => {
  const away = linked(explorer, "compare", { model: "tully-1" });
  assert.equal(goTo(away, "").values.pin1, "t_end=1");
  const back = linked(away, "", { model: "nai" });
  assert.equal(back.values.pin1, undefined);
  assert.equal(goTo(goTo(back, "studies"), "").values.pin1, "t_end=1");
});

test("a pin that was removed stays so", () => {
  let work = goTo(goTo(edited(explorer, { model: "tully-1" }, []), "compare"), "");
  work = edited(work, { pin1: "", model: "" }, []);
  assert.equal(goTo(goTo(work, "compare"), "").values.pin1, undefined);
});
