import assert from "node:assert/strict";
import { test } from "node:test";
import { sideBySide, tableOf } from "../../assets/scripts/storage/side-by-side.js";

const own = { names: ["time", "cells"], rows: [[0, 5], [1, 6]] };

test("a table with nothing beside it is written as it is", () => {
  assert.equal(sideBySide([own, tableOf("pinned", [])]), "time,cells\n0,5\n1,6\n");
});

test("each table keeps its own times, and the shorter ones end in empty cells", () => {
  const longer = tableOf("pinned", [{ column: 'a,"b"', x: [0, 0.5, 4], y: [1, 2, 3] }]);
  const shorter = tableOf("stirred", [{ column: "=c", x: [0], y: [0.25] }]);
  assert.deepEqual(sideBySide([own, longer, shorter]).split("\n"), [
    'time,cells,pinned_time,"pinned_a,""b""",stirred_time,stirred_=c',
    "0,5,0,1,0,0.25",
    "1,6,0.5,2,,",
    ",,4,3,,",
    "",
  ]);
});
