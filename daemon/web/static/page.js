// Keeps the page up to date. The daemon renders every part, so no text is ever built into markup here.
const byId = (id) => document.getElementById(id);
const TABS = ["now", "schedule", "orders", "outlook", "ask"];
const POLL_MS = 1500;
const shown = { version: null, head: null, view: null, query: {}, turn: 0, plotly: null };

class Refusal extends Error {}

async function call(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const answer = await fetch(path, { ...options, headers }).catch(() => {
    throw new Refusal("The daemon cannot be reached.");
  });
  if (answer.ok) return answer;
  const { detail } = await answer.json().catch(() => ({}));
  if (answer.status === 401 || detail === "this token may only read") askForToken(Boolean(token));
  const reasons = [detail ?? `The daemon answered ${answer.status}.`].flat();
  throw new Refusal(reasons.map((each) => each.msg ?? each).join("\n"));
}

const part = async (path, options) => (await call(`page/${path}`, options)).text();

function askForToken(refused) {
  const dialog = byId("sign-in");
  if (dialog.open) return;
  dialog.querySelector("output").textContent = refused ? "That token does not allow this." : "";
  dialog.showModal();
}

function toast(text) {
  byId("toast").textContent = text;
  clearTimeout(toast.timer);
  toast.timer = setTimeout(() => (byId("toast").textContent = ""), 5000);
}

// An update must not take the planner's place in the page away.
function replace(element, html) {
  const focused = element.contains(document.activeElement) && document.activeElement.id;
  const scrolled = [...element.querySelectorAll(".gantt, .scroll[id]")].map((x) => [x.id, x.scrollLeft, x.scrollTop]);
  element.style.minHeight = `${element.offsetHeight}px`;
  for (const chart of element.querySelectorAll(".js-plotly-plot")) Plotly.purge(chart);
  element.innerHTML = html;
  if (window.Plotly) drawCharts(element);
  element.style.minHeight = "";
  for (const [id, left, top] of scrolled) byId(id)?.scrollTo(left, top);
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

function loadPlotly() {
  return (shown.plotly ??= new Promise((onload) => {
    const onerror = () => onload((shown.plotly = null));
    document.head.append(Object.assign(document.createElement("script"), { src: "static/plotly.js", onload, onerror }));
  }));
}

const currentTab = () => TABS.find((name) => location.hash === `#${name}`) ?? "now";

async function showTab() {
  const tab = currentTab();
  const turn = ++shown.turn;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${tab}` ? "page" : null;
  byId("filter").hidden = tab !== "orders";
  const query = new URLSearchParams({ ...Object.fromEntries(new FormData(byId("filter"))), ...shown.query });
  const [html] = await Promise.all([part(`${tab}?${query}`), tab === "outlook" && loadPlotly()]);
  if (turn === shown.turn && html !== shown.view) replace(byId("view"), (shown.view = html));
}

async function refresh() {
  const html = await part("head");
  if (html !== shown.head) replace(byId("head"), (shown.head = html));
  const { version, name } = byId("head").firstElementChild.dataset;
  document.title = byId("name").textContent = name;
  if (version !== shown.version) {
    await showTab();
    if (!document.querySelector("#forms dialog[open]")) {
      const forms = await part("forms");
      if (forms !== shown.forms && !document.querySelector("#forms dialog[open]")) {
        byId("forms").innerHTML = shown.forms = forms;
      }
    }
    shown.version = version;
  }
}

async function attempt(step) {
  try {
    await step();
    byId("offline").hidden = true;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    shown.version = null;
    byId("offline").textContent = `What you see may be out of date. ${error.message}`;
    byId("offline").hidden = byId("sign-in").open;
  }
}

async function poll() {
  try {
    if (!document.hidden && !byId("sign-in").open) await attempt(refresh);
  } finally {
    setTimeout(poll, POLL_MS);
  }
}

function showAnew(query = {}) {
  shown.query = query;
  attempt(showTab);
}

addEventListener("hashchange", () => showAnew());
byId("filter").addEventListener("input", () => showAnew());
document.addEventListener("click", ({ target }) => {
  if (target.dataset.set) showAnew(JSON.parse(target.dataset.set));
  if (target.dataset.show) byId("filter").elements.show.value = target.dataset.show;
});
byId("sign-in").addEventListener("submit", ({ target }) => {
  sessionStorage.setItem("token", target.elements.token.value.replace(/[^!-~]/g, ""));
  target.reset();
  byId("sign-in").close();
  attempt(refresh);
});
poll();
