// @ts-check
// Unpacks the runtime's files.

const BLOCK = 512;

/** @typedef {Map<string, Uint8Array<ArrayBuffer>>} Files by their paths */

/**
 * Rejects if the bytes are damaged or cut short, which gzip's checksum and length show.
 * @param {Blob | BufferSource} bytes
 */
export function decompressed(bytes) {
  const stream = new Response(bytes).body?.pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).arrayBuffer();
}

/**
 * The files of a ustar archive, as views of its bytes.
 * @param {ArrayBuffer} archive
 * @returns {Files}
 */
export function filesOf(archive) {
  const bytes = new Uint8Array(archive);
  const decoder = new TextDecoder();
  /** @param {number} start @param {number} length */
  const field = (start, length) => decoder.decode(bytes.subarray(start, start + length)).split("\0", 1)[0];

  const files = new Map();
  let header = 0;
  while (bytes[header]) {
    const name = field(header, 100);
    const size = Number.parseInt(field(header + 124, 12), 8);
    const folder = field(header + 345, 155);
    const start = header + BLOCK;
    files.set(folder ? `${folder}/${name}` : name, bytes.subarray(start, start + size));
    header = start + Math.ceil(size / BLOCK) * BLOCK;
  }
  return files;
}
