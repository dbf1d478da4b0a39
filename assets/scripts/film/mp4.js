// @ts-check
// The MP4 container (ISO/IEC 14496-12, and part 15 for H.264): writes a plain file, and reads a recorder's fragments.
// A file is a tree of boxes, each with its length and a name of four letters.

/**
 * @typedef {object} Sample One coded picture.
 * @property {Uint8Array} bytes
 * @property {boolean} isKey It needs no other to be decoded.
 *
 * @typedef {object} Track
 * @property {Uint8Array} description The `avc1` box, which tells a decoder how to start.
 * @property {Sample[]} samples In the order in which they are shown.
 *
 * @typedef {Uint8Array | number[]} Bytes
 */

const TICKS = 6000; // a second
const IDR_SLICE = 5; // the kind of H.264 unit that a key picture has
const UNIT_MATRIX = [0x10000, 0, 0, 0, 0x10000, 0, 0, 0, 0x40000000];

/** @param {string} text */
const ascii = (text) => [...text].map((letter) => letter.charCodeAt(0));

/** @param {number[]} numbers */
const u16 = (...numbers) => numbers.flatMap((number) => [number >>> 8, number & 255]);

/** @param {number[]} numbers */
const u32 = (...numbers) => numbers.flatMap((number) => u16(number >>> 16, number & 0xffff));

/** @param {number} count */
const zeros = (count) => new Uint8Array(count);

/** @param {Bytes[]} parts */
function joined(parts) {
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

/** @param {string} name @param {Bytes[]} parts */
function box(name, ...parts) {
  const content = joined(parts);
  return joined([u32(8 + content.length), ascii(name), content]);
}

/** A box that begins with its version, which is 0 here, and flags. @param {string} name @param {number} flags @param {Bytes[]} parts */
const fullBox = (name, flags, ...parts) => box(name, u32(flags), ...parts);

/**
 * Firefox repeats the first byte of both parameter sets, so that a decoder cannot read them. Where the first set
 * should have its profile, that byte names none, so a sound record is never mistaken for such a one.
 * @param {Uint8Array} record Five bytes, then two lists of one set each: a count, a length of two bytes, and the set.
 */
function mended(record) {
  const end = 8 + 256 * record[6] + record[7];
  const sequence = record.subarray(8, end);
  const picture = record.subarray(end + 3);
  if (sequence[0] !== sequence[1]) return record;
  const [fourByteLengths, oneSet] = [0xff, 0xe1]; // with their reserved bits set
  const lists = [[oneSet], u16(sequence.length - 1), sequence.subarray(1), [1], u16(picture.length - 1), picture.subarray(1)];
  return joined([record.subarray(0, 4), [fourByteLengths], ...lists]);
}

/**
 * A track's description, from what WebCodecs says of its stream. Its colours are as luma.js makes them.
 * @param {number} width
 * @param {number} height
 * @param {Uint8Array} configuration
 */
export function describe(width, height, configuration) {
  const dataReference = [zeros(6), u16(1)];
  const dotsAnInch = u32(72 << 16, 72 << 16);
  const picture = [zeros(16), u16(width, height), dotsAnInch, zeros(4), u16(1), zeros(32), u16(24, 0xffff)];
  const [bt709, limitedRange] = [1, 0];
  const colours = box("colr", ascii("nclx"), u16(bt709, bt709, bt709), [limitedRange]);
  return box("avc1", ...dataReference, ...picture, box("avcC", mended(configuration)), colours);
}

/**
 * The table of contents comes first and the pictures are evenly spaced, as the plainest players want.
 * @param {Track} track
 * @param {number} width
 * @param {number} height
 * @param {number} framesASecond
 */
export function mp4({ description, samples }, width, height, framesASecond) {
  const tick = TICKS / framesASecond;
  const duration = samples.length * tick;
  const keys = samples.flatMap(({ isKey }, n) => (isKey ? [n + 1] : []));
  const undated = u32(0, 0);
  const trackNumber = 1;

  /** @param {number} start Of the samples, in the file. */
  function contents(start) {
    const table = box(
      "stbl",
      fullBox("stsd", 0, u32(1), description),
      fullBox("stts", 0, u32(1, samples.length, tick)), // all last equally long
      fullBox("stss", 0, u32(keys.length, ...keys)),
      fullBox("stsc", 0, u32(1, 1, samples.length, 1)), // all are in one chunk
      fullBox("stsz", 0, u32(0, samples.length, ...samples.map(({ bytes }) => bytes.length))),
      fullBox("stco", 0, u32(1, start)),
    );
    const inThisFile = box("dinf", fullBox("dref", 0, u32(1), fullBox("url ", 1)));
    const noLanguage = 0x55c4;
    const media = box(
      "mdia",
      fullBox("mdhd", 0, undated, u32(TICKS, duration), u16(noLanguage, 0)),
      fullBox("hdlr", 0, zeros(4), ascii("vide"), zeros(12), ascii("Video\0")),
      box("minf", fullBox("vmhd", 1, zeros(8)), inThisFile, table),
    );
    const shown = 3; // enabled, and part of the movie
    const place = u32(...UNIT_MATRIX, width << 16, height << 16);
    const trackHeader = fullBox("tkhd", shown, undated, u32(trackNumber, 0, duration), zeros(16), place);
    const speedAndVolume = [u32(0x10000), u16(0x100), zeros(10)];
    const rest = [u32(...UNIT_MATRIX), zeros(24), u32(trackNumber + 1)];
    const header = fullBox("mvhd", 0, undated, u32(TICKS, duration), ...speedAndVolume, ...rest);
    return box("moov", header, box("trak", trackHeader, media));
  }

  const kind = box("ftyp", ascii("mp42"), u32(0), ascii("isommp42avc1"));
  const start = kind.length + contents(0).length + 8;
  return joined([kind, contents(start), box("mdat", ...samples.map(({ bytes }) => bytes))]);
}

/** @param {Uint8Array} bytes @param {number} at */
const u32At = (bytes, at) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getUint32(at);

/**
 * The content of every box at the end of a path.
 * @param {Uint8Array} bytes
 * @param {string[]} path
 * @returns {Uint8Array[]}
 */
export function boxesAt(bytes, [name, ...deeper]) {
  if (!name) return [bytes];
  const found = [];
  for (let at = 0; at < bytes.length; ) {
    const isLong = u32At(bytes, at) === 1; // then the length follows the name, in eight bytes
    const length = isLong ? u32At(bytes, at + 12) : u32At(bytes, at) || bytes.length - at;
    if (length < 8) throw new Error("The recording is damaged.");
    const content = bytes.subarray(at + (isLong ? 16 : 8), at + length);
    if (String.fromCharCode(...bytes.subarray(at + 4, at + 8)) === name) found.push(...boxesAt(content, deeper));
    at += length;
  }
  return found;
}

/** The lengths of the samples that a `trun` box lists. Its flags say which fields it has. @param {Uint8Array} run */
function lengthsIn(run) {
  /** @param {number[]} flags */
  const bytesOf = (...flags) => 4 * flags.filter((flag) => u32At(run, 0) & flag).length;
  const [offset, firstFlags, duration, length, ownFlags, delay] = [0x1, 0x4, 0x100, 0x200, 0x400, 0x800];
  if (!bytesOf(length)) return null;
  const first = 8 + bytesOf(offset, firstFlags, duration);
  const stride = bytesOf(duration, length, ownFlags, delay);
  return Array.from({ length: u32At(run, 4) }, (_, n) => u32At(run, first + n * stride));
}

/** A sample is a row of units, each after four bytes of its length. @param {Uint8Array} sample */
function isKeyPicture(sample) {
  for (let at = 0; at < sample.length; at += 4 + u32At(sample, at)) {
    if ((sample[at + 4] & 31) === IDR_SLICE) return true;
  }
  return false;
}

/**
 * The pictures of a fragmented file with one track, such as MediaRecorder makes, without their times.
 * @param {Uint8Array} file
 * @returns {Track}
 */
export function trackIn(file) {
  const [descriptions] = boxesAt(file, ["moov", "trak", "mdia", "minf", "stbl", "stsd"]);
  const [entry] = boxesAt(descriptions.subarray(8), ["avc1"]);
  const [configuration] = boxesAt(entry.subarray(78), ["avcC"]);
  const baseline = 66; // the one profile that stores pictures in the order in which they are shown
  if (configuration[1] !== baseline) throw new Error("The recording may have its pictures out of order.");
  const data = boxesAt(file, ["mdat"]);
  const samples = boxesAt(file, ["moof"]).flatMap((fragment, n) => {
    const lengths = boxesAt(fragment, ["traf", "trun"]).flatMap((run) => lengthsIn(run) ?? [data[n].length]);
    let end = 0;
    const pictures = lengths.map((length) => {
      end += length;
      return data[n].subarray(end - length, end);
    });
    if (end !== data[n].length) throw new Error("The recording is damaged.");
    return pictures.map((bytes) => ({ bytes, isKey: isKeyPicture(bytes) }));
  });
  return { description: box("avc1", entry), samples };
}
