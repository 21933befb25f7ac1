// The forms of your-data.html. Each field is an option of the command, and bears its name.
const PREVIEW_ROWS = 5;
const forms = [...document.forms];
const waiting = new Set(); // what settles each request that Python has not answered
let worker = null;

const element = (tag, ...children) => {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
};

function stopPython() {
  worker?.terminate();
  worker = null;
  for (const settle of waiting) settle({ failed: true, messages: ["Stopped."] });
}

async function ask(command, fields) {
  const options = [], files = {};
  for (const field of fields) {
    if (field.type === "file") {
      const [file] = field.files;
      if (!file) continue;
      try {
        files[field.name] = [file.name, new Uint8Array(await file.arrayBuffer())];
      } catch {
        return { failed: true, messages: [`${file.name} has changed or moved. Choose it again.`] };
      }
    } else if (field.type === "checkbox") {
      if (field.checked) options.push(field.name);
    } else {
      // A message may advise, say, --set 'vertical_stress=25 kPa'. That can be pasted whole.
      const values = field.value.replaceAll(`${field.name} `, "\n").split("\n");
      const bare = values.map((value) => value.trim().replace(/^(['"])(.*)\1$/, "$2"));
      options.push(...bare.filter(Boolean).map((value) => `${field.name}=${value}`));
    }
  }
  const { promise, resolve } = Promise.withResolvers(), { port1, port2 } = new MessageChannel();
  worker ??= new Worker("static/worker.js", { type: "module" });
  worker.onerror = () => resolve({ failed: true, broken: true, messages: ["Python could not start. Check your network."] });
  port1.onmessage = ({ data }) => resolve(data);
  worker.postMessage({ command, options, files }, [port2]);
  waiting.add(resolve);
  const answer = await promise;
  waiting.delete(resolve);
  if (answer.broken) stopPython(); // the next request starts a new one
  return answer;
}

function put(field, file) {
  const list = new DataTransfer();
  if (file) list.items.add(file);
  field.files = list.files;
}

function choose(field, file) {
  put(field, file);
  field.dispatchEvent(new Event("change", { bubbles: true }));
}

function setUp(form) {
  const part = (name) => form.querySelector(`.${name}`);
  const data = form.elements.data;
  let version = 0, reading = 0, calibration = null; // an answer to earlier inputs is never shown

  function say(place, lines, kind) {
    place.replaceChildren(...lines.map((line) => {
      const paragraph = element("p", line);
      paragraph.className = kind ?? (line.startsWith("warning") ? "warning" : "");
      return paragraph;
    }));
  }

  async function preview() {
    const mine = ++reading, place = part("preview");
    if (!data.files.length) return place.replaceChildren();
    say(place, [worker ? "Reading the file…" : "Python is starting in your browser. This can take a minute…"], "working");
    const { failed, messages, rows } = await ask("read", [data, ...part("reading").querySelectorAll("[name]")]);
    if (mine !== reading) return;
    say(place, messages, failed ? "error" : null);
    if (failed) return void (part("reading").open = true);
    const [headers, ...body] = rows;
    const short = (cell) => (/^-?\d*\.\d{5,}$/.test(cell) ? String(Number(Number(cell).toPrecision(5))) : cell);
    const table = element("table", element("tr", ...headers.map((header) => element("th", header))),
      ...body.slice(0, PREVIEW_ROWS).map((row) => element("tr", ...row.map((cell) => element("td", short(cell))))));
    const shown = body.length > PREVIEW_ROWS ? ` The first ${PREVIEW_ROWS} are shown.` : "";
    const notes = [...place.children].filter((line) => !line.className);
    place.prepend(element("p", `Rows read: ${body.length}.${shown} Check the columns and their units.`), element("figure", table));
    if (notes.length) place.append(element("details", element("summary", "How each column was read"), ...notes));
    form.querySelector("datalist")?.replaceChildren(...headers.filter((header) => !header.includes("[")).map((header) => new Option(header)));
  }

  function show(files) {
    const stem = data.files[0].name.replace(/\.[^.]*$/, "");
    for (const link of form.querySelectorAll("a[data-file]")) {
      URL.revokeObjectURL(link.href);
      link.href = URL.createObjectURL(new Blob([files[link.dataset.file]]));
      link.download = `${stem}-${form.id}-${link.dataset.file}`;
    }
    calibration = new File([files["results.json"]], `${stem}-${form.id}-results.json`);
    part("onward")?.toggleAttribute("hidden", !JSON.parse(files["results.json"]).models?.length);
    const frame = form.querySelector("iframe");
    frame.onload = () => fit(frame);
    frame.srcdoc = files["report.html"];
    part("answer").hidden = false;
    part("answer").scrollIntoView();
  }

  // The report cannot run scripts, so this page sizes its frame and follows its links.
  function fit(frame) {
    const report = frame.contentDocument;
    new ResizeObserver(() => (frame.style.height = `${report.documentElement.offsetHeight}px`)).observe(report.body);
    for (const link of report.links) {
      const address = link.getAttribute("href");
      if (address.startsWith("#")) link.href = `about:srcdoc${address}`;
      else link.target = "_blank";
    }
  }

  form.oninput = () => {
    version++;
    part("answer").hidden = true;
  };
  form.onchange = ({ target }) => {
    form.oninput();
    if (target === data || target.closest(".reading")) preview();
    if (target.type === "file" && target !== data) target.nextElementSibling.hidden = !target.files.length;
  };
  // Choosing a file again after mending it must count as a change.
  data.onclick = () => {
    const [earlier] = data.files;
    data.value = "";
    data.oncancel = () => put(data, earlier);
  };
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (part("run").hidden) return;
    const mine = version, started = Date.now();
    const tick = () => say(part("progress"), [`Working… ${Math.round((Date.now() - started) / 1000)} s. The first report can take a minute or two.`], "working");
    const clock = setInterval(tick, 1000);
    tick();
    part("answer").hidden = part("run").hidden = true;
    part("stop").hidden = false;
    const { failed, messages, files } = await ask(form.id, form.querySelectorAll("[name]"));
    clearInterval(clock);
    part("run").hidden = false;
    part("stop").hidden = true;
    if (mine !== version) say(part("progress"), ["The inputs were changed meanwhile. Write the report again."], "warning");
    else say(part("progress"), failed ? messages : [], "error");
    if (mine === version && !failed) show(files);
  };
  part("stop").onclick = stopPython;
  part("example").onclick = async ({ target: { value } }) => {
    choose(data, new File([await (await fetch(value)).blob()], value.split("/").at(-1)));
  };
  for (const button of form.querySelectorAll(".remove")) button.onclick = () => choose(button.previousElementSibling, null);
  part("onward")?.addEventListener("click", () => choose(document.forms.heave.elements["--fit"], calibration));
}

function showForm() {
  const wanted = forms.find((form) => `#${form.id}` === location.hash) ?? forms[0];
  for (const form of forms) form.hidden = form !== wanted;
  for (const tab of document.querySelectorAll("nav a")) tab.ariaCurrent = tab.hash === `#${wanted.id}` ? "page" : null;
  scrollTo(0, 0);
}

forms.forEach(setUp);
onhashchange = showForm;
showForm();
