// @ts-check
// A film as H.264 in MP4, the usual format for slides. The browser does the encoding.
// WebCodecs is the direct way, but exists only in a secure context: https, or the server's own computer. A classroom
// on plain http has MediaRecorder, which stamps pictures by the clock, so they are taken out of its file and timed anew.
import { sleep } from "../session/state.js";
import { COLOUR_SPACE, i420 } from "./luma.js";
import { describe, mp4, trackIn } from "./mp4.js";

const CODEC = "avc1.42E01F"; // constrained baseline, level 3.1
const BITS_A_PICTURE = 800_000; // at most; small cells that all move are as costly as noise
const KEY_EVERY = 20; // pictures
const RECORDER_GAPS = [40, 200]; // milliseconds between pictures; the longer is for a device that dropped some

/**
 * @typedef {import("./animation.js").Film} Film
 * @typedef {import("./mp4.js").Track} Track
 */

/** @param {Film} film @returns {Promise<Track | null>} Null if the browser cannot, or left a picture out. */
async function encoded({ canvas, framesASecond, play }) {
  const { width, height } = canvas;
  const settings = { codec: CODEC, width, height, framerate: framesASecond, bitrate: BITS_A_PICTURE * framesASecond };
  if (!globalThis.VideoEncoder || !(await VideoEncoder.isConfigSupported(settings)).supported) return null;
  /** @type {Track} */
  const track = { description: new Uint8Array(), samples: [] };
  const encoder = new VideoEncoder({
    output(chunk, { decoderConfig } = {}) {
      if (decoderConfig?.description) {
        const configuration = new Uint8Array(/** @type {ArrayBuffer} */ (decoderConfig.description));
        track.description = describe(width, height, configuration);
      }
      const bytes = new Uint8Array(chunk.byteLength);
      chunk.copyTo(bytes);
      track.samples.push({ bytes, isKey: chunk.type === "key" });
    },
    error() {}, // it closes the encoder, so the next call throws
  });
  const duration = 1e6 / framesASecond;
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const layout = { format: /** @type {const} */ ("I420"), codedWidth: width, codedHeight: height, colorSpace: COLOUR_SPACE };
  let pictures = 0;
  try {
    encoder.configure(settings);
    for await (const number of play()) {
      const planes = i420(context.getImageData(0, 0, width, height));
      const picture = new VideoFrame(planes, { ...layout, timestamp: number * duration, duration });
      try {
        encoder.encode(picture, { keyFrame: number % KEY_EVERY === 0 });
      } finally {
        picture.close();
      }
      pictures++;
      while (encoder.encodeQueueSize > KEY_EVERY) await sleep(10); // each waiting picture takes megabytes
    }
    await encoder.flush();
  } finally {
    if (encoder.state !== "closed") encoder.close();
  }
  return track.samples.length === pictures && track.description.length ? track : null;
}

/** @param {Film} film @param {number} gap @returns {Promise<Track | null>} Likewise. */
async function recorded({ canvas, play }, gap) {
  const mimeType = `video/mp4;codecs=${CODEC}`;
  if (!globalThis.MediaRecorder?.isTypeSupported(mimeType)) return null;
  const stream = canvas.captureStream(0);
  const source = /** @type {CanvasCaptureMediaStreamTrack} */ (stream.getVideoTracks()[0]);
  const options = { mimeType, videoBitsPerSecond: (BITS_A_PICTURE * 1000) / gap, videoKeyFrameIntervalCount: KEY_EVERY };
  const recorder = new MediaRecorder(stream, options);
  /** @type {Blob[]} */
  const parts = [];
  recorder.ondataavailable = ({ data }) => parts.push(data);
  const stopped = new Promise((resolve) => recorder.addEventListener("stop", resolve));
  let pictures = 0;
  try {
    for await (const number of play()) {
      if (number === 0) recorder.start();
      source.requestFrame();
      pictures++;
      await new Promise(requestAnimationFrame); // it is captured when the page is drawn, so a hidden tab waits here
      await sleep(number === 0 ? 10 * gap : gap); // the encoder starts with the first
    }
    await sleep(10 * gap); // for those that are still being encoded
  } finally {
    if (recorder.state !== "inactive") recorder.stop();
    source.stop();
  }
  await stopped;
  const track = trackIn(new Uint8Array(await new Blob(parts).arrayBuffer()));
  return track.samples.length === pictures ? track : null;
}

/** @param {Film} film @returns {Promise<Blob | null>} Null if this browser cannot make a whole one. */
export async function video(film) {
  const ways = [() => encoded(film), ...RECORDER_GAPS.map((gap) => () => recorded(film, gap))];
  for (const way of ways) {
    // An encoder can fail after it has said yes. Work that was cancelled fails again in whatever is tried next.
    const track = await way().catch(() => null);
    if (track) return new Blob([mp4(track, film.canvas.width, film.canvas.height, film.framesASecond)]);
  }
  return null;
}
