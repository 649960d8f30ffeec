// What the page's buttons and forms send.
const post = (body) => ({ method: "POST", body: JSON.stringify(body) });
const filled = (entries) => Object.fromEntries([...entries].filter(([, value]) => value !== ""));

// A report keeps its id until it is booked or its dialog is opened anew, so that sending it again counts once.
const newId = () => `page-${crypto.getRandomValues(new BigUint64Array(1))[0].toString(36)}`;

// A message from the daemon's markup, with its gaps filled.
const phrase = (text, values) => text.replace(/{(\w+)}/g, (gap, name) => values[name] ?? 0);
const formWords = () => byId("form-words")?.dataset ?? {};

function notice(form, text, kind = "") {
  const line = Object.assign(document.createElement("p"), { className: `notice ${kind}`, innerText: text });
  form.querySelector("output").replaceChildren(line);
}

async function working(form, step) {
  if (form.ariaBusy) return;
  form.ariaBusy = "true";
  notice(form, formWords().working ?? "…");
  try {
    await step();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // A form is one entry, so a fault need not say which. A table's faults name their rows.
    const place = new RegExp(`^[^,:\\n]*, ${formWords().field} `, "gm");
    notice(form, form.dataset.day ? error.message : error.message.replace(place, ""), "bad");
  } finally {
    form.ariaBusy = null;
  }
}

function finish(form, text) {
  form.closest("dialog")?.close();
  form.reset();
  form.querySelector("output").replaceChildren();
  delete form.dataset.id;
  form.ariaBusy = null;
  if (form.closest("#view")) shown.view = shown.version = null; // It may have been kept from an older view.
  toast(text);
  attempt(refresh);
}

async function send(form) {
  const fields = { ...filled(new FormData(form)), ...JSON.parse(form.dataset.fixed ?? "{}") };
  const [path, body] = {
    pins: ["api/v1/pins", fields],
    orders: ["api/v1/orders?new=true", [fields]],
    events: ["api/v1/events", [{ ...fields, id: (form.dataset.id ??= newId()) }]],
    change: ["page/change", fields],
  }[form.dataset.post];
  const answer = await (await call(path, post(form.dataset.body ? JSON.parse(form.dataset.body) : body))).json();
  const warnings = (answer.warnings ?? []).map((warning) => warning.replace(/^\S+ \d+: /, ""));
  finish(form, [form.dataset.done, ...warnings].join(" "));
}

async function ask(form) {
  const lines = [...form.querySelectorAll("[data-line]")]
    .map((line) => filled([...line.querySelectorAll("input")].map((x) => [x.name, x.value])))
    .filter((line) => Object.keys(line).length);
  const body = lines.length ? { lines } : filled(new FormData(form));
  form.querySelector("output").innerHTML = await part(form.dataset.ask, post(body));
}

function upload(form) {
  const [body] = form.elements.file.files;
  const fields = new FormData(form);
  const query = { name: body.name, table: fields.get("type"), complete: fields.has("complete"), gone: fields.get("gone") ?? "cancelled" };
  return [new URLSearchParams(query), { method: "POST", body }];
}

async function preview(form) {
  const [query, options] = upload(form);
  const apply = form.querySelector("button.main");
  apply.disabled = true;
  form.querySelector("output").innerHTML = await part(`preview?${query}`, options);
  apply.disabled = `${query}` !== `${upload(form)[0]}`; // What is applied is what was shown.
  if (apply.disabled) await preview(form);
}

async function applyUpload(form, fields) {
  const [query, options] = upload(form);
  query.set("confirm", fields.has("confirm"));
  const counts = await (await call(`api/v1/${query.get("table")}/file?${query}`, options)).json();
  finish(form, phrase(form.dataset[query.get("table")], counts));
}

function showFieldsFor(form) {
  for (const set of form.querySelectorAll("[data-for]")) {
    set.disabled = !set.dataset.for.split(" ").includes(form.elements.type.value);
  }
}

function openForm(button) {
  const form = byId(button.dataset.open)?.querySelector("form");
  if (!form) return;
  form.reset();
  delete form.dataset.id;
  form.querySelector("output").replaceChildren();
  form.querySelector("button.main").disabled = "upload" in form.dataset;
  for (const [name, value] of Object.entries(JSON.parse(button.dataset.fill ?? "{}"))) form.elements.namedItem(name).value = value;
  showFieldsFor(form);
  form.closest("dialog").showModal();
}

function addLine(button) {
  const last = [...button.form.querySelectorAll("[data-line]")].at(-1);
  const line = last.cloneNode(true);
  for (const input of line.querySelectorAll("input")) Object.assign(input, { value: "", required: false });
  last.after(line);
  line.querySelector("input").focus();
}

async function replan() {
  await call("api/v1/replan", { method: "POST" });
  toast(formWords().replanning ?? "");
  attempt(refresh);
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  const form = event.target;
  const step = { post: send, ask, upload: applyUpload }[["post", "ask", "upload"].find((key) => key in form.dataset)];
  const fields = new FormData(form); // With those of the preview, which is about to go.
  if (step) working(form, () => step(form, fields));
});

async function listReports(form) {
  form.elements.number.innerHTML = await part("reports");
  form.querySelector("output").replaceChildren();
}

async function confirmFile(name) {
  await call(`api/v1/inbox/confirm?${new URLSearchParams({ name })}`, { method: "POST" });
  toast(formWords().confirmed ?? "");
  attempt(refresh);
}

document.addEventListener("change", ({ target: { form, name, value } }) => {
  if (!form || name === "confirm") return;
  showFieldsFor(form);
  if (name === "type" && value === "reversed") working(form, () => listReports(form));
  if ("upload" in form.dataset && form.elements.file.files.length) working(form, () => preview(form));
});

document.addEventListener("click", ({ target }) => {
  if (target.dataset.open) openForm(target);
  if (target.dataset.confirm) confirmFile(target.dataset.confirm).catch((error) => toast(error.message));
  if ("more" in target.dataset) addLine(target);
  if (target.id === "replan") replan().catch((error) => toast(error.message));
});
