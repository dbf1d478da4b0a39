import assert from "node:assert/strict";
import { test } from "node:test";
import { scaleBar } from "../../assets/scripts/dish/scale-bar.js";

test("the bar is the longest of 1, 2 or 5 times a power of ten that fits", () => {
  const inMicrometres = { diameter: 20, lengthUnit: "µm" };
  assert.deepEqual(scaleBar(inMicrometres, 4, 100), { pixels: 100, text: "500 µm" });
  assert.deepEqual(scaleBar(inMicrometres, 4, 99), { pixels: 40, text: "200 µm" });
  assert.deepEqual(scaleBar(inMicrometres, 0.5, 90), { pixels: 50, text: "2 mm" });
});

test("without a diameter it is in cells", () => {
  const plain = { diameter: 1, lengthUnit: "" };
  assert.deepEqual([5, 60, 160].map((scale) => scaleBar(plain, scale, 90).text), ["10 cells", "1 cell", "0.5 cells"]);
});
