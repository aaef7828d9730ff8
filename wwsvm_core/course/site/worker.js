// Runs the library's own Python, off the page's thread, so that the player steps while it loads.

async function startPython() {
  const { loadPyodide } = await import("./pyodide/pyodide.mjs");
  const [pyodide, library] = await Promise.all([loadPyodide(), fetch("wwsvm.zip")]);
  pyodide.unpackArchive(await library.arrayBuffer(), "zip");
  return pyodide.pyimport("wwsvm_core.course.site.sweeps");
}

const sweeps = startPython();
const fail = (error) => postMessage({ failure: String(error) });
sweeps.then(() => postMessage({ ready: true }), fail);

onmessage = ({ data: { number, request } }) =>
  sweeps.then((python) => postMessage({ number, sweep: JSON.parse(python.answer(JSON.stringify(request))) })).catch(fail);
