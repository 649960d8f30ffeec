// Keeps the page up to date. The daemon renders every part, so no text is ever built into markup here.
const byId = (id) => document.getElementById(id);
const POLL_MS = 1500;
const BUSY = "[aria-busy=true], [data-editing], dialog[open]";
const shown = { version: null, head: null, view: null, path: null, forms: null, formsVersion: null, turn: 0, plotly: null };
const drafts = new Map(); // By the path of a view: its forms that someone has begun to fill in.
const pageWords = byId("page-words").dataset;

class Refusal extends Error {}

async function call(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const answer = await fetch(path, { ...options, headers }).catch(() => {
    throw new Refusal(pageWords.unreachable);
  });
  if (answer.ok) return answer;
  const { detail } = await answer.json().catch(() => ({}));
  if (answer.status === 401 || detail === "this token may only read") askForToken(Boolean(token));
  const reasons = [detail ?? `${pageWords.failed} (${answer.status})`].flat();
  throw new Refusal(reasons.map((each) => each.msg ?? each).join("\n"));
}

const part = async (path, options) => (await call(`page/${path}`, options)).text();

function askForToken(refused) {
  const dialog = byId("sign-in");
  if (dialog.open) return;
  dialog.querySelector("output").textContent = refused ? pageWords.refused : "";
  dialog.showModal();
}

function toast(text) {
  byId("toast").textContent = text;
  clearTimeout(toast.timer);
  toast.timer = setTimeout(() => (byId("toast").textContent = ""), 5000);
}

function isEdited(field) {
  if (field.matches("output")) return field.hasChildNodes();
  if (field.matches("[type=checkbox], [type=radio]")) return field.checked !== field.defaultChecked;
  return "edited" in field.dataset;
}

// A form is a draft from the first change or answer until it is reset. It needs an id to be kept.
const isDraft = (form) => [...form.elements].some(isEdited);
const formsIn = (element) => new Map([...element.querySelectorAll("form[id]")].map((form) => [form.getAttribute("id"), form]));

// An update must not take the planner's place in the page away.
function replace(element, html, kept = []) {
  const focused = element.contains(document.activeElement) && document.activeElement;
  const links = () => [...element.querySelectorAll("a")].filter((link) => link.href === focused.href);
  const place = focused && links().indexOf(focused);
  const scrolled = [...element.querySelectorAll(".gantt, .scroll[id]")].map((x) => [x.id, x.scrollLeft, x.scrollTop]);
  const unfolded = [...element.querySelectorAll("details[id]")].map((x) => [x.id, x.open]);
  element.style.minHeight = `${element.offsetHeight}px`;
  for (const chart of element.querySelectorAll("[data-chart]")) {
    chartsInSight.unobserve(chart);
    window.Plotly?.purge(chart);
  }
  element.innerHTML = html;
  const forms = formsIn(element);
  for (const [key, form] of kept) forms.get(key)?.replaceWith(form);
  for (const [id, open] of unfolded) byId(id)?.toggleAttribute("open", open);
  element.style.minHeight = "";
  for (const [id, left, top] of scrolled) byId(id)?.scrollTo(left, top);
  if (focused) (byId(focused.id) ?? links()[place])?.focus({ preventScroll: true });
  if (focused && !element.contains(document.activeElement)) element.focus({ preventScroll: true });
  for (const chart of element.querySelectorAll("[data-chart]")) chartsInSight.observe(chart);
  element.dispatchEvent(new Event("shown", { bubbles: true }));
}

// Plotly is large, so it is loaded only once a chart comes into sight.
const chartsInSight = new IntersectionObserver(async (entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    chartsInSight.unobserve(target);
    await loadPlotly();
    if (window.Plotly && target.isConnected) drawCharts(target.parentElement);
  }
}, { rootMargin: "200px" });

function loadPlotly() {
  return (shown.plotly ??= new Promise((onload) => {
    const onerror = () => onload((shown.plotly = null));
    document.head.append(Object.assign(document.createElement("script"), { src: "static/plotly.js", onload, onerror }));
  }));
}

const linkTo = (tab) => [...document.querySelectorAll("nav a")].find((link) => link.hash === `#${tab}` || link.dataset.also === tab);

// "#orders?search=x" shows "page/orders?search=x".
function address() {
  const [, tab, query] = location.hash.match(/^#([\w-]*)\??(.*)/) ?? [];
  return tab && linkTo(tab) ? [tab, new URLSearchParams(query)] : ["now", new URLSearchParams()];
}

// Marks the tab, and gives the search form that tab's fields, with the address's values.
function followAddress() {
  const [tab, query] = address();
  const filter = byId("filter");
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link === linkTo(tab) ? "page" : null;
  filter.reset();
  for (const set of filter.querySelectorAll("fieldset")) set.disabled = set.dataset.tab !== tab;
  filter.hidden = !filter.querySelector("fieldset:enabled");
  for (const field of filter.querySelectorAll("[name]:enabled")) field.value = query.get(field.name) ?? field.value;
}

// False if the view must wait, because someone is typing in it or it is busy.
async function showTab() {
  const [tab, query] = address();
  const turn = ++shown.turn;
  const view = byId("view");
  const path = `${tab}?${query}`;
  const typing = ({ form }) => form && view.contains(form) && isDraft(form);
  const inUse = () => path === shown.path && (view.querySelector(BUSY) || typing(document.activeElement));
  if (inUse()) return false;
  const html = await part(path);
  if (turn !== shown.turn || (path === shown.path && html === shown.view)) return true;
  if (inUse()) return false;
  const here = formsIn(view);
  const begun = [...here].filter(([, form]) => isDraft(form));
  const elsewhere = (drafts.get(shown.path) ?? []).filter(([key]) => !here.has(key));
  drafts.set(shown.path, [...begun, ...elsewhere]);
  Object.assign(shown, { path, view: html });
  const arrived = view.dataset.tab && view.dataset.tab !== tab;
  view.dataset.tab = tab;
  replace(view, html, drafts.get(path));
  if (arrived) scrollTo(0, 0);
  if (arrived && !document.activeElement.closest("nav, dialog")) view.focus({ preventScroll: true });
  return true;
}

async function showForms(version) {
  const inUse = () => document.querySelector("#forms dialog[open]");
  if (version === shown.formsVersion || inUse()) return;
  const html = await part("forms");
  if (inUse()) return;
  if (html !== shown.forms) replace(byId("forms"), (shown.forms = html));
  shown.formsVersion = version;
}

async function refresh() {
  const html = await part("head");
  if (html !== shown.head) replace(byId("head"), (shown.head = html));
  const { version, name } = byId("head").firstElementChild.dataset;
  document.title = byId("name").textContent = name;
  const [done] = await Promise.all([version !== shown.version && showTab(), showForms(version)]);
  if (done) shown.version = version;
}

async function attempt(step) {
  try {
    await step();
    byId("offline").hidden = true;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    shown.version = null;
    byId("offline").textContent = `${pageWords.stale} ${error.message}`;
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

// The address keeps the search and the query, so that Back and a reload return to them.
function showAnew(query = {}) {
  const wanted = [...new FormData(byId("filter")), ...Object.entries(query)].filter(([, value]) => value !== "");
  history.replaceState(null, "", `#${address()[0]}${wanted.length ? "?" : ""}${new URLSearchParams(wanted)}`);
  attempt(showTab);
}

addEventListener("hashchange", () => {
  followAddress();
  attempt(showTab);
});
byId("filter").addEventListener("input", () => showAnew({ week: address()[1].get("week") ?? "" }));
byId("skip").addEventListener("click", () => (byId("filter").querySelector("[name]:enabled") ?? byId("view")).focus());
document.addEventListener("input", ({ target }) => (target.dataset.edited = ""));
document.addEventListener("reset", ({ target }) => {
  for (const field of target.elements) delete field.dataset.edited;
});
document.addEventListener("click", ({ target, detail: byPointer }) => {
  if (byPointer && target.matches(".paging button")) target.parentElement.previousElementSibling.scrollIntoView();
  if (target.dataset.set) showAnew(JSON.parse(target.dataset.set));
  if (target.dataset.language) {
    document.cookie = `language=${target.dataset.language}; max-age=31536000; samesite=strict`;
    location.reload();
  }
});
byId("sign-in").addEventListener("submit", ({ target }) => {
  sessionStorage.setItem("token", target.elements.token.value.replace(/[^!-~]/g, ""));
  target.reset();
  byId("sign-in").close();
  attempt(refresh);
});
followAddress();
addEventListener("DOMContentLoaded", poll); // By then every script listens for "shown".
