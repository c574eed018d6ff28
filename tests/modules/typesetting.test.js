import assert from "node:assert/strict";
import { test } from "node:test";
import { colourOf } from "../../assets/modules/typesetting.js";

test("TeX's colours become those of CSS", () => {
  assert.equal(colourOf("", "red"), "red");
  assert.equal(colourOf("", "red!30"), "color-mix(in srgb, red 30%, white)");
  assert.equal(colourOf("", "red!30!black"), "color-mix(in srgb, red 30%, black)");
  assert.equal(colourOf("HTML", "00AA88"), "#00AA88");
  assert.equal(colourOf("rgb", "1, 0, 0.2"), "rgb(255,0,51)");
  assert.equal(colourOf("RGB", "0,128,0"), "rgb(0,128,0)");
  assert.equal(colourOf("gray", "0.2"), "rgb(51,51,51)");
});
