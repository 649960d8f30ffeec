// What the page's buttons and forms send.
const post = (body) => ({ method: "POST", body: JSON.stringify(body) });
const filled = (entries) => Object.fromEntries([...entries].filter(([, value]) => value !== ""));

// A report keeps its id while its dialog is open, so that sending it again counts once.
const newId = () => `page-${crypto.getRandomValues(new BigUint64Array(1))[0].toString(36)}`;

function notice(form, text, kind = "") {
  const line = Object.assign(document.createElement("p"), { className: `notice ${kind}`, innerText: text });
  form.querySelector("output").replaceChildren(line);
}

async function working(form, step) {
  if (form.ariaBusy) return;
  form.ariaBusy = "true";
  notice(form, "Working…");
  try {
    await step();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    notice(form, error.message.replace(/^(order line|event|line|the body) ?\d*, field /gm, ""), "bad");
  } finally {
    form.ariaBusy = null;
  }
}

function finish(form, text) {
  form.closest("dialog").close();
  toast(text);
  attempt(refresh);
}

async function send(form) {
  const route = form.dataset.post;
  const fields = { ...filled(new FormData(form)), ...JSON.parse(form.dataset.fixed ?? "{}") };
  const bodies = { pins: fields, orders: [fields], events: [{ ...fields, id: form.dataset.id }] };
  const body = form.dataset.body ? JSON.parse(form.dataset.body) : bodies[route];
  const answer = await (await call(`api/v1/${route}${route === "orders" ? "?new=true" : ""}`, post(body))).json();
  finish(form, [form.dataset.done, ...(answer.warnings ?? [])].join(" ").replaceAll(/event \d+: /g, ""));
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
  const shipped = counts.shipped ? `, ${counts.shipped} shipped` : "";
  const orders = `${counts.added} added, ${counts.updated} changed${shipped}, ${counts.cancelled ?? 0} cancelled.`;
  finish(form, { orders, stock: `${counts.recorded} counted.`, forecast: `${counts.changed} changed.` }[query.get("table")]);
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
  form.dataset.id = newId();
  form.querySelector("output").replaceChildren();
  form.querySelector("button.main").disabled = "upload" in form.dataset;
  for (const [name, value] of Object.entries(JSON.parse(button.dataset.fill ?? "{}"))) form.elements[name].value = value;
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

async function downloadSheets() {
  const href = URL.createObjectURL(await (await call("api/v1/plans/latest.xlsx")).blob());
  Object.assign(document.createElement("a"), { href, download: "plan.xlsx" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function replan() {
  await call("api/v1/replan", { method: "POST" });
  toast("A replan is under way.");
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
  toast("Confirmed. It is applied in a few seconds.");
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
  const step = new Map([["replan", replan], ["sheets", downloadSheets]]).get(target.id);
  step?.().catch((error) => toast(error.message));
});
