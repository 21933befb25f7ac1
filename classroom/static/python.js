// Starts Python in a worker, for a lesson or a report. A package is fetched when it is first imported.
import settings from "./settings.js";

const here = (path) => new URL(path, import.meta.url).href;

// An import cannot wait for a promise. A worker, unlike a page, may block on a request.
function download(address) {
  const request = new XMLHttpRequest();
  request.open("GET", address, false);
  request.responseType = "arraybuffer";
  request.send();
  if (request.status !== 200) throw new Error(`status ${request.status}`);
  return new Uint8Array(request.response);
}

// Python with IPython, and the names that `script`, a Python file in this folder, defines.
export async function start(script, options) {
  const indexURL = here(settings.pyodide);
  const sources = Promise.all(["on_demand.py", script].map(async (name) => (await fetch(here(name))).text()));
  const { loadPyodide } = await import(`${indexURL}pyodide.mjs`);
  const python = await loadPyodide({ ...options, indexURL, packages: ["ipython"] });
  const run = (source) => {
    const globals = python.toPy({ __name__: "site" });
    python.runPython(source, { globals });
    return globals;
  };
  const [importer, source] = await sources;
  const wheels = settings.wheels.map((wheel) => ({ ...wheel, address: here(wheel.address) }));
  const offer = JSON.stringify([python.lockfile.packages, indexURL, settings.packages, wheels]);
  // The mark stops Pyodide from fetching the package again when a cell imports it.
  run(importer).get("install")(offer, download, (name) => (python.loadedPackages[name] = "default channel"));
  return { python, names: run(source) };
}

// JupyterLite's kernel calls this in place of Pyodide's own.
export const loadPyodide = async (options) => (await start("kernel.py", options)).python;
