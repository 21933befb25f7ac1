// A bar on each notebook's page that says what Python is doing, and what to do when it seems stuck.
const SLOW_START = 120, LONG_CELL = 4; // seconds
const NOTICES = {
  starting: ["Python is starting in your browser. Read on while you wait: any cell that you run will start when it is ready."],
  slow: ["Python has not started yet. Check your network.", "Reload the page", () => location.reload()],
  busy: ["Python is working. A first figure takes a while, as its packages load. Is it an endless loop?", "Stop Python", stop],
  stopped: ["Python has started afresh, and your answers are kept. Mend the loop first.", "Run all cells", runAll],
  widget: ["“Loading widget” stands where a slider was: sliders do not outlast a reload.", "Run all cells", runAll],
};

const bar = document.createElement("div");
bar.id = "python-status";
bar.role = "status";
bar.style.cssText = `position: fixed; inset: auto 0 0; z-index: 10000; padding: 0.6rem 1rem; text-align: center;
  background: #fff3cd; color: #1d2329; border-top: 1px solid #c9a227; font: 15px/1.6 system-ui, sans-serif`;
document.body.append(bar);

const panel = () => window.jupyterapp?.shell.currentWidget;
let phase = "starting", since = performance.now(), stopped = false;

// A browser cannot interrupt Python, so the kernel's square button does nothing to a loop. A restart ends it.
async function stop() {
  stopped = true;
  phase = "starting";
  since = performance.now();
  await panel().sessionContext.restartKernel();
}

function runAll() {
  stopped = false;
  window.jupyterapp.commands.execute("notebook:run-all-cells");
}

function notice() {
  const context = panel()?.sessionContext;
  if (context?.isReady && context.hasNoKernel) return "";
  const status = context?.session?.kernel?.status;
  const now = status === "idle" || (status === "busy" && phase !== "starting") ? status : "starting";
  if (now !== phase) [phase, since] = [now, performance.now()];
  const seconds = (performance.now() - since) / 1000;
  if (phase === "starting") return seconds > SLOW_START ? "slow" : "starting";
  if (phase === "busy") {
    stopped = false;
    return seconds > LONG_CELL ? "busy" : "";
  }
  if (stopped) return "stopped";
  const widgets = [...document.querySelectorAll(".lm-Panel.jp-OutputArea-output")];
  const lost = widgets.some(({ textContent }) => /^(Loading|Error displaying) widget/.test(textContent));
  return lost && seconds > 1 ? "widget" : "";
}

function update() {
  const name = notice();
  if (name === bar.dataset.notice) return;
  bar.dataset.notice = name;
  bar.hidden = !name;
  const [text, label, action] = NOTICES[name] ?? [""];
  bar.replaceChildren(text, " ");
  if (label) bar.append(Object.assign(document.createElement("button"), { textContent: label, onclick: action }));
}

update();
setInterval(update, 250);
