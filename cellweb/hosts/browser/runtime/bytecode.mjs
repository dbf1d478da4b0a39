// @ts-check
// Compiles Python under the Pyodide that will run it: node bytecode.mjs FOLDER OPTIMISATION
// The folder holds Pyodide and `sources.zip`, and gets `bytecode.zip`.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const COMPILE = `
import importlib.util, marshal, zipfile

HEADER = importlib.util.MAGIC_NUMBER + bytes(12)  # with no source beside it, only the magic number is checked

with zipfile.ZipFile("sources.zip") as sources, zipfile.ZipFile("bytecode.zip", "w") as bytecode:
    for name in sources.namelist():
        code = compile(sources.read(name), "/" + name, "exec", dont_inherit=True, optimize=optimisation)
        bytecode.writestr(name + "c", HEADER + marshal.dumps(code))
`;

const [folder, optimisation] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(join(folder, "pyodide.mjs")).href);
const pyodide = await loadPyodide({ indexURL: folder, env: { PYTHONHASHSEED: "0" } });
pyodide.FS.writeFile("sources.zip", readFileSync(join(folder, "sources.zip")));
pyodide.globals.set("optimisation", Number(optimisation));
pyodide.runPython(COMPILE);
writeFileSync(join(folder, "bytecode.zip"), pyodide.FS.readFile("bytecode.zip"));
