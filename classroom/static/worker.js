// Runs swelllib's commands for your-data.html, away from the page so that the page stays alive.
import { start } from "./python.js";

const loading = start("command.py", { env: { MPLBACKEND: "module://matplotlib_inline.backend_inline" } });

onmessage = async ({ data: { command, options, files }, ports: [reply] }) => {
  try {
    const { python, names } = await loading;
    const result = names.get("run")(command, python.toPy(options), python.toPy(files));
    reply.postMessage(result.toJs({ dict_converter: Object.fromEntries }));
    result.destroy();
  } catch (error) {
    const cause = String(error.message).trim().split("\n").at(-1);
    reply.postMessage({ failed: true, broken: true, messages: ["Python stopped. Check your network, and try again.", cause] });
  }
};
