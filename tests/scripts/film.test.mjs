import assert from "node:assert/strict";
import { test } from "node:test";
import { choosePalette } from "../../assets/scripts/film/gif.js";
import { i420 } from "../../assets/scripts/film/luma.js";
import { boxesAt, describe, mp4, trackIn } from "../../assets/scripts/film/mp4.js";

const words = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer).swap32();
const wordsIn = (bytes) => Array.from({ length: bytes.length / 4 }, (_, n) => Buffer.from(bytes).readUInt32BE(4 * n));
const box = (name, ...parts) => Buffer.concat([words(8 + Buffer.concat(parts).length), Buffer.from(name), ...parts]);
const TABLE = ["moov", "trak", "mdia", "minf", "stbl"];
const KEY = Uint8Array.of(0, 0, 0, 1, 0x06, 0, 0, 0, 2, 0x65, 7); // a note, then a slice that stands alone
const CHANGE = Uint8Array.of(0, 0, 0, 3, 0x41, 8, 9);
const SAMPLES = [KEY, CHANGE, KEY].map((bytes) => ({ bytes, isKey: bytes === KEY }));
const description = (profile) => describe(32, 16, Uint8Array.of(1, profile, 0, 31, 0xff, 0xe1, 0, 2, 0x67, profile, 1, 0, 1, 0x68));

function recording(profile, lengths) {
  const head = mp4({ description: description(profile), samples: [] }, 32, 16, 10);
  const contents = box("moov", ...boxesAt(head, ["moov"]));
  const fragment = (run, ...samples) => [box("moof", box("traf", box("trun", run))), box("mdat", ...samples)];
  const withOffsetDurationsAndLengths = words(0x301, 2, 0, 40, lengths[0], 55, lengths[1]);
  return Uint8Array.from(Buffer.concat([contents, ...fragment(withOffsetDurationsAndLengths, KEY, CHANGE), ...fragment(words(0, 1), KEY)]));
}

test("a few colours are all kept exactly", () => {
  const colours = [0x102030, 0x102031, 0xffffff];
  const { palette, nearest } = choosePalette(colours, [1, 1, 500]);
  assert.deepEqual(Array.from(nearest, (place) => palette[place]), colours);
});

test("among many colours, a large fill and a small patch unlike the rest are kept", () => {
  const greys = Array.from({ length: 1024 }, (_, n) => 0x010101 * (n >> 2) ^ (n & 3));
  const { palette, nearest } = choosePalette([...greys, 0x808184, 0x0000ff], [...greys.map(() => 5), 9000, 1]);
  assert.equal(palette.length, 255);
  assert.deepEqual([palette[nearest[1024]], palette[nearest[1025]]], [0x808184, 0x0000ff]);
});

test("a video's table says where its pictures are, how long they last, and which stand alone", () => {
  const file = mp4({ description: description(66), samples: SAMPLES }, 32, 16, 10);
  const entries = (name) => wordsIn(boxesAt(file, [...TABLE, name])[0]).slice(2);
  assert.deepEqual([...file.subarray(entries("stco")[0])], [...KEY, ...CHANGE, ...KEY]);
  assert.deepEqual(entries("stsz"), [3, 11, 7, 11]);
  assert.deepEqual(entries("stss"), [1, 3]);
  const ticksASecond = wordsIn(boxesAt(file, ["moov", "trak", "mdia", "mdhd"])[0])[3];
  assert.deepEqual(entries("stts"), [3, ticksASecond / 10]);
});

test("Firefox's repeated bytes are taken out of the description, and a sound one is left alone", () => {
  const record = (hex) => Uint8Array.from(Buffer.from(hex.replaceAll(" ", ""), "hex"));
  const written = (given) => boxesAt(describe(32, 16, given).subarray(8 + 78), ["avcC"])[0];
  const sound = record("01 42c01f ff e1 0005 6742c01fd9 01 0004 68cb8cb2");
  assert.deepEqual(written(record("01 42c01f 03 01 0006 676742c01fd9 01 0005 6868cb8cb2")), sound);
  assert.deepEqual(written(sound), sound);
});

test("white, black, red and blue have their levels in HD video", () => {
  const squares = [[255, 255, 255], [0, 0, 0], [255, 0, 0], [0, 0, 255]];
  const row = squares.flatMap((colour) => [...colour, 255, ...colour, 255]);
  const lumas = [235, 235, 16, 16, 63, 63, 32, 32];
  const planes = i420({ data: Uint8ClampedArray.from([...row, ...row]), width: 8, height: 2 });
  assert.deepEqual([...planes], [...lumas, ...lumas, 128, 128, 102, 240, 128, 128, 240, 118]);
});

test("a recorder's pictures are taken out of its fragments", () => {
  assert.deepEqual(trackIn(recording(66, [11, 7])), { description: description(66), samples: SAMPLES });
});

test("a recording that is damaged or out of order is refused", () => {
  assert.throws(() => trackIn(recording(66, [11, 5])), /damaged/);
  assert.throws(() => trackIn(recording(100, [11, 7])), /out of order/);
});
