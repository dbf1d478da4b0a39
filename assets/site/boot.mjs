// @ts-check
// Starts Python in a module worker from the bytes of the runtime's files, and makes no request.
import { decompressed, filesOf } from "./archives.mjs";

/** The files that `boot` takes, as `runtime_files` names them. */
export const FILES = ["interpreter.bin", "libraries.bin", "program.bin"];

const NOWHERE = "cellweb:/"; // the folder that Pyodide is told its files are in
const EMPTY_ZIP = Uint8Array.of(0x50, 0x4b, 5, 6, ...new Uint8Array(18)); // for its own standard library
const STANDARD_LIBRARY = "/lib/stdlib"; // where libraries.bin has ours

/** @typedef {import("./archives.mjs").Files} Files */
/** @typedef {any} Pyodide what its `loadPyodide` gives */

/**
 * In megabytes. A heap that outgrows the device gets the whole tab closed, so the limit must come first.
 * @param {number} [gigabytes] of the device, which only Chromium tells
 */
export function memoryForRuns(gigabytes = 4) {
  return Math.min(1024, 128 * gigabytes);
}

/** @param {Files} files @param {string} name */
function bootFile(files, name) {
  const bytes = files.get(`boot/${name}`);
  if (!bytes) throw new Error(`The runtime lacks ${name}.`);
  return bytes;
}

/** @param {Uint8Array<ArrayBuffer>} source */
async function importSource(source) {
  const url = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  try {
    return await import(url);
  } catch {
    // In WebKit, the worker of a page that was opened from a file can read no blob.
    return await import(`data:text/javascript,${encodeURIComponent(new TextDecoder().decode(source))}`);
  } finally {
    URL.revokeObjectURL(url);
  }
}

/**
 * Pyodide cannot be handed its interpreter or standard library. It fetches them, and never answers if the interpreter
 * fails to start. So while it starts, the two functions that it uses for that are ours.
 * @param {WebAssembly.Module} interpreter
 * @param {() => Promise<Pyodide>} start
 * @returns {Promise<Pyodide>}
 */
async function withoutRequests(interpreter, start) {
  const { fetch } = globalThis;
  const { instantiateStreaming } = WebAssembly;
  try {
    return await new Promise((resolve, reject) => {
      globalThis.fetch = async (address, options) =>
        String(address).startsWith(NOWHERE) ? new Response(EMPTY_ZIP) : fetch(address, options);
      WebAssembly.instantiateStreaming = (_, imports) => {
        const instantiating = WebAssembly.instantiate(interpreter, imports);
        instantiating.catch(reject);
        return instantiating.then((instance) => ({ instance, module: interpreter }));
      };
      start().then(resolve, reject);
    });
  } catch (failure) {
    throw failure instanceof Error ? failure : new Error(`Python could not start: ${Object(failure).message}`);
  } finally {
    globalThis.fetch = fetch;
    WebAssembly.instantiateStreaming = instantiateStreaming;
  }
}

/** @param {any} fileSystem Emscripten's @param {Files} files */
function install(fileSystem, files) {
  const folders = new Set();
  for (const [path, bytes] of files) {
    if (path.startsWith("boot/")) continue;
    const folder = path.slice(0, path.lastIndexOf("/"));
    if (!folders.has(folder)) fileSystem.mkdirTree(`/${folder}`);
    folders.add(folder);
    fileSystem.writeFile(`/${path}`, bytes, { canOwn: true });
  }
}

/**
 * The kernels share Python's memory and stack, and call its C functions directly, without passing through JavaScript.
 * @param {any} emscripten Pyodide's module
 * @param {BufferSource} bytes
 */
async function linkKernels(emscripten, bytes) {
  const module = await WebAssembly.compile(bytes);
  const tables = new Uint8Array(WebAssembly.Module.customSections(module, "tables")[0]);
  const address = emscripten._memalign(16, tables.length) >>> 0;
  emscripten.HEAPU8.set(tables, address);

  /** @type {WebAssembly.ModuleImports} */
  const env = {
    __linear_memory: emscripten.memory,
    __stack_pointer: emscripten.___stack_pointer,
    __memory_base: address,
  };
  for (const { name, kind } of WebAssembly.Module.imports(module)) {
    if (kind === "function") env[name] = emscripten[`_${name}`];
  }
  const instance = await WebAssembly.instantiate(module, { env });
  return { ...instance.exports };
}

/**
 * Gives Pyodide, in which cellweb can be imported.
 * @param {Record<string, BufferSource | Promise<BufferSource>>} files by the names in `FILES`; each is unpacked as it arrives
 * @param {Record<string, string>} [environment] variables, such as the CELLWEB_ settings
 * @returns {Promise<Pyodide>}
 */
export async function boot(files, environment = {}) {
  const unpacked = async (/** @type {string} */ name) =>
    decompressed(await files[name]).catch((cause) => {
      throw new Error(`The file ${name} is damaged or incomplete.`, { cause });
    });
  const [interpreter, libraries, program] = await Promise.all([
    unpacked("interpreter.bin").then((bytes) => WebAssembly.compile(bytes)),
    unpacked("libraries.bin").then(filesOf),
    unpacked("program.bin").then(filesOf),
  ]);
  const [{ loadPyodide }, { default: createPyodideModule }] = await Promise.all([
    importSource(bootFile(libraries, "pyodide.mjs")),
    importSource(bootFile(libraries, "pyodide.asm.mjs")),
  ]);
  const pyodide = await withoutRequests(interpreter, () =>
    loadPyodide({
      indexURL: NOWHERE,
      packageBaseUrl: NOWHERE,
      createPyodideModule,
      lockFileContents: new TextDecoder().decode(bootFile(libraries, "pyodide-lock.json")),
      env: {
        PYTHONPATH: STANDARD_LIBRARY,
        PYDANTIC_DISABLE_PLUGINS: "__all__",
        CELLWEB_MAX_MEMORY_MB: String(memoryForRuns(Object(navigator).deviceMemory)),
        ...environment,
      },
      fsInit: (/** @type {any} */ fileSystem) => install(fileSystem, new Map([...libraries, ...program])),
    }),
  );
  pyodide.registerJsModule("compiled_kernels", await linkKernels(pyodide._module, bootFile(program, "kernels.wasm")));
  return pyodide;
}
