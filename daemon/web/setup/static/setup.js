// Sends each change, and puts in the form that comes back. No text is ever built into markup here.
const byId = (id) => document.getElementById(id);
const words = byId("words").dataset;
const queue = { last: Promise.resolve(), waiting: 0, html: null, troubles: [] };
const unsent = new WeakSet();

class Refusal extends Error {}

async function call(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const answer = await fetch(`page/setup${path}`, { ...options, headers }).catch(() => {
    throw new Refusal(words.unreachable);
  });
  if (answer.ok) return answer;
  if (answer.status === 401 || (answer.status === 403 && token)) {
    await signIn();
    return call(path, options);
  }
  if (answer.status === 404 && (await daemonIsUp())) location.reload();
  const { detail } = await answer.json().catch(() => ({}));
  throw new Refusal([detail].flat().filter((each) => typeof each === "string").join("\n") || words.failed);
}

function signIn() {
  const dialog = byId("sign-in");
  dialog.showModal();
  return new Promise((signedIn, refused) => {
    dialog.onclose = () => dialog.open || refused(new Refusal(byId("sign-in-title").textContent));
    dialog.onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem("token", event.target.elements.token.value.replace(/[^!-~]/g, ""));
      event.target.reset();
      signedIn();
      dialog.close();
    };
  });
}

// Requests take turns. Only the last answer is shown, since the others lack the later changes.
function inTurn(step) {
  queue.waiting += 1;
  byId("steps").ariaBusy = "true";
  byId("busy").hidden = false;
  queue.last = queue.last.then(step).catch((error) => {
    queue.troubles.push(error instanceof Refusal ? error.message : words.failed);
    if (!(error instanceof Refusal)) reportError(error);
  }).then(() => --queue.waiting || show());
}

async function request(path, options) {
  queue.html = await (await call(path, options)).text();
}

function send(changes) {
  if (document.querySelector("[data-needs-timezone]")) {
    changes = { timezone: Intl.DateTimeFormat().resolvedOptions().timeZone, ...changes };
  }
  inTurn(() => request("/answers", { method: "POST", body: JSON.stringify(changes) }));
}

function show() {
  if (queue.html !== null) {
    const template = Object.assign(document.createElement("template"), { innerHTML: queue.html });
    updateChildren(byId("steps"), template.content);
  }
  byId("trouble").firstElementChild.textContent = queue.troubles.join("\n");
  byId("trouble").hidden = !queue.troubles.length;
  Object.assign(queue, { html: null, troubles: [] });
  byId("steps").ariaBusy = null;
  byId("busy").hidden = true;
  if (byId("written")) goToThePlan();
}

// Elements are kept and updated, so that the focus, a click and half-typed text all survive.
const keyOf = (node) => `${node.nodeName} ${node.id || node.querySelector?.(":scope > [name]")?.name || ""}`;

function updateChildren(parent, model) {
  if (parent.isEqualNode(model) && !parent.querySelector("[name]")) return;
  const old = Map.groupBy(parent.children, keyOf);
  const nodes = [...model.childNodes].map((fresh) => {
    const node = old.get(keyOf(fresh))?.shift();
    if (node) update(node, fresh);
    return node ?? fresh;
  });
  for (const node of [...parent.childNodes]) if (!nodes.includes(node)) node.remove();
  nodes.forEach((node, at) => node === parent.childNodes[at] || parent.insertBefore(node, parent.childNodes[at] ?? null));
}

function update(node, fresh) {
  const { value, checked } = fresh;
  if (node.open) fresh.open = true;
  for (const name of node.getAttributeNames()) if (!fresh.hasAttribute(name)) node.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  updateChildren(node, fresh);
  if (node.matches("[type=checkbox], [type=radio]")) node.checked = checked;
  else if (node.matches("select, input[name]:not(:focus)") && !unsent.has(node)) node.value = value;
}

function upload(files) {
  for (const file of files) {
    inTurn(async () => {
      if (file.size > Number(words.largest)) throw new Refusal(`${file.name}: ${words.large}`);
      const body = await file.arrayBuffer().catch(() => {
        throw new Refusal(`${file.name}: ${words.unreadable}`);
      });
      await request(`/files?${new URLSearchParams({ name: file.name })}`, { method: "POST", body });
    });
  }
}

async function download(kind) {
  const href = URL.createObjectURL(await (await call(`/example?kind=${kind}`)).blob());
  Object.assign(document.createElement("a"), { href, download: "plant.xlsx" }).click();
}

async function daemonIsUp() {
  const answer = await fetch("healthz").catch(() => null);
  return (await answer?.json().catch(() => null))?.status === "ok";
}

async function goToThePlan() {
  byId("written").focus();
  for (let tries = 0; !(await daemonIsUp()); tries += 1) {
    if (tries === 60) {
      byId("trouble").firstElementChild.textContent = words.unreachable;
      byId("trouble").hidden = false;
    }
    await new Promise((done) => setTimeout(done, 250));
  }
  location.replace(location.pathname);
}

byId("steps").addEventListener("input", ({ target }) => unsent.add(target));
byId("steps").addEventListener("change", ({ target }) => {
  unsent.delete(target);
  if (target.type === "file") {
    upload([...target.files]);
    target.value = "";
  } else {
    send({ [target.name]: target.type === "checkbox" && !target.checked ? "" : target.value });
  }
});
document.addEventListener("click", ({ target }) => {
  const { answers, remove, example, language } = target.dataset;
  if (answers) send(JSON.parse(answers));
  if (remove) inTurn(() => request(`/files?${new URLSearchParams({ name: remove })}`, { method: "DELETE" }));
  if (example) inTurn(() => download(example));
  if (target.id === "write") inTurn(() => request("/plant", { method: "POST" }));
  if (target.matches("#trouble button")) byId("trouble").hidden = true;
  if (language) {
    document.cookie = `language=${language}; max-age=31536000; samesite=strict`;
    queue.last.then(() => location.reload());
  }
});
addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  upload([...event.dataTransfer.files]);
});
// A file in the folder may have been mended and saved meanwhile.
addEventListener("focus", () => {
  if (!queue.waiting && byId("trouble").hidden && !byId("written")) inTurn(() => request(""));
});
inTurn(() => request(""));
