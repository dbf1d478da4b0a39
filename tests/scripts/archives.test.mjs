import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { decompressed, filesOf } from "../../assets/site/archives.mjs";
import { memoryForRuns } from "../../assets/site/boot.mjs";

function entry(folder, name, text) {
  const bytes = Buffer.alloc(512 + Math.ceil(text.length / 512) * 512);
  bytes.write(name, 0);
  bytes.write(text.length.toString(8).padStart(11, "0"), 124);
  bytes.write(folder, 345);
  bytes.write(text, 512);
  return bytes;
}

test("an archive's files come out whole, whatever their sizes and the lengths of their paths", async () => {
  const wanted = [
    ["", "empty", ""],
    ["", "lib/block", "b".repeat(512)],
    ["lib/deep", "n".repeat(100), "c".repeat(513)],
  ];
  const archive = Buffer.concat([...wanted.map((parts) => entry(...parts)), Buffer.alloc(1024)]);
  const files = filesOf(await decompressed(gzipSync(archive)));
  assert.deepEqual(
    [...files].map(([path, bytes]) => [path, Buffer.from(bytes).toString()]),
    wanted.map(([folder, name, text]) => [folder ? `${folder}/${name}` : name, text]),
  );
});

test("runs get an eighth of the device's memory, and never more than a 32-bit heap can spare", () => {
  assert.deepEqual([2, 4, 8, 32, undefined].map(memoryForRuns), [256, 512, 1024, 1024, 512]);
});
