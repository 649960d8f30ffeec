// Moves a bar of the chart: by mouse, by touch, by keyboard, or from a dialog. The daemon says what that would do.
(() => {
  const HOLD_MS = 300;
  const SLACK_PX = 8;
  const EDGE_PX = 50;
  let press = null; // A pointer that is down on a bar.
  let held = null; // The bar that has been picked up.
  let dropped = null; // The id of the bar to focus once the chart has it.

  const laneOf = (element) => element?.closest(".row[data-resource]");
  const barsIn = (lane) => [...lane.querySelectorAll("button.bar")];
  const othersIn = (lane) => barsIn(lane).filter((bar) => bar !== held.bar);

  function placeOf(bar) {
    const { resource, period } = laneOf(bar).dataset;
    return { plan: bar.closest(".gantt").dataset.plan, resource, period, slot: bar.dataset.slot };
  }

  // One question is out at a time, and only the latest of those that come meanwhile is asked next.
  function previewer(output) {
    const answers = new Map();
    let wanted = null;
    let asking = false;
    return async (fields) => {
      wanted = fields && `${new URLSearchParams(fields)}`;
      output.classList.toggle("outdated", Boolean(wanted));
      while (wanted && !asking && !answers.has(wanted)) {
        const query = wanted;
        asking = true;
        answers.set(query, await part(`move?${query}`).catch((error) => error));
        asking = false;
      }
      const answer = answers.get(wanted);
      if (!answer) return;
      if (answer instanceof Error) output.textContent = answer.message;
      else output.innerHTML = answer;
      output.classList.remove("outdated");
    };
  }

  async function publish(fields) {
    const { "to.period": period, "to.resource": resource, "to.slot": slot, ...source } = fields;
    const { to } = await (await call("api/v1/moves", post({ ...source, to: { period, resource, slot } }))).json();
    dropped = `bar-${to.resource}-${to.period}-${to.slot}`;
  }

  function pickUp(bar, by) {
    const panel = byId("move-panel");
    const output = panel.querySelector("[role=status]");
    const marker = Object.assign(document.createElement("div"), { className: "marker" });
    held = { bar, by, panel, output, marker, preview: previewer(output), aim: null };
    for (const help of panel.querySelectorAll("[data-by]")) help.hidden = help.dataset.by !== by;
    panel.hidden = false;
    bar.classList.add("lifted");
    bar.closest(".gantt").ariaBusy = "true";
    aimAt(null);
  }

  // `ahead` is the number of bars to come before it. Without that, the daemon chooses.
  function aimAt(lane, ahead = null) {
    if (held.aim && lane === held.aim.lane && ahead === held.aim.ahead) return;
    held.aim?.lane?.classList.remove("aimed");
    held.marker.remove();
    held.aim = { lane, ahead, fields: lane && fieldsFor(lane, ahead) };
    lane?.classList.add("aimed");
    if (lane && ahead !== null) {
      const before = othersIn(lane)[ahead - 1];
      held.marker.style.left = `${before ? before.offsetLeft + before.offsetWidth : 0}px`;
      lane.querySelector(".track").append(held.marker);
    }
    if (!held.aim.fields) held.output.textContent = held.output.dataset.begin;
    held.preview(held.aim.fields);
  }

  // Null where the bar is already.
  function fieldsFor(lane, ahead) {
    const source = placeOf(held.bar);
    const slot = ahead === null ? null : `${Number(barsIn(lane)[0]?.dataset.slot ?? 1) + ahead}`;
    if (lane === laneOf(held.bar) && [null, source.slot].includes(slot)) return null;
    return { ...source, "to.resource": lane.dataset.resource, "to.period": lane.dataset.period, ...(slot && { "to.slot": slot }) };
  }

  function putDown() {
    const { bar, panel, ghost } = held;
    aimAt(null);
    ghost?.remove();
    panel.hidden = true;
    bar.classList.remove("lifted");
    bar.closest(".gantt").ariaBusy = null;
    held = press = null;
  }

  async function drop() {
    const [{ fields }, { done }] = [held.aim, held.panel.dataset];
    putDown();
    if (!fields) return;
    await publish(fields).then(() => toast(done), (error) => toast(error.message));
    attempt(refresh);
  }

  function follow() {
    const { x, y } = press;
    held.ghost.style.translate = `${x}px ${y}px`;
    held.panel.classList.toggle("above", y > innerHeight * 0.6);
    held.panel.classList.toggle("left", x > innerWidth * 0.5);
    const under = document.elementFromPoint(x, y);
    const row = under?.closest("#gantt .row");
    const lanes = [...byId("gantt").querySelectorAll("[data-resource]")];
    const { resource } = placeOf(held.bar);
    if (row?.matches(".period")) {
      aimAt(lanes.find(({ dataset }) => dataset.period === row.dataset.period && dataset.resource === resource));
    } else if (!laneOf(row)) {
      aimAt(row?.matches(".notes") ? laneOf(row.previousElementSibling) : null);
    } else {
      const middles = othersIn(row).map((bar) => bar.getBoundingClientRect()).map(({ left, right }) => (left + right) / 2);
      aimAt(row, under.closest("h3") || !middles.length ? null : middles.filter((middle) => middle < x).length);
    }
  }

  function scrollAtTheEdges() {
    if (!held?.ghost) return;
    const beyond = (at, low, high) => (Math.min(0, at - low - EDGE_PX) + Math.max(0, at - high + EDGE_PX)) / 3;
    const { left, right } = byId("gantt").getBoundingClientRect();
    byId("gantt").scrollBy(beyond(press.x, left, right), 0);
    scrollBy(0, beyond(press.y, 0, innerHeight));
    follow();
    requestAnimationFrame(scrollAtTheEdges);
  }

  function beginDrag() {
    if (!press?.bar.isConnected || held) return;
    const ghost = Object.assign(document.createElement("div"), { className: `${press.bar.className} ghost` });
    ghost.append(press.bar.querySelector("b").cloneNode(true));
    pickUp(press.bar, "pointer");
    document.body.append((held.ghost = ghost));
    scrollAtTheEdges();
  }

  document.addEventListener("pointerdown", ({ target, button, isPrimary, pointerType, clientX: x, clientY: y }) => {
    if (held) putDown();
    const bar = target.closest("[data-movable]");
    const own = (press = bar && isPrimary && !button ? { bar, x, y, from: [x, y], touch: pointerType === "touch" } : null);
    if (own?.touch) setTimeout(() => press === own && beginDrag(), HOLD_MS);
  });

  document.addEventListener("pointermove", ({ clientX: x, clientY: y }) => {
    if (!press) return;
    Object.assign(press, { x, y });
    if (held || Math.hypot(x - press.from[0], y - press.from[1]) < SLACK_PX) return;
    if (press.touch) press = null; // A finger that moves at once is scrolling.
    else beginDrag();
  });

  document.addEventListener("pointerup", () => {
    if (held?.ghost) {
      const swallow = (event) => event.stopImmediatePropagation(); // The click that follows must open nothing.
      addEventListener("click", swallow, true);
      setTimeout(() => removeEventListener("click", swallow, true));
      follow();
      drop();
    }
    press = null;
  });

  document.addEventListener("pointercancel", () => (held ? putDown() : (press = null)));
  byId("view").addEventListener("touchmove", (event) => held && event.preventDefault(), { passive: false });
  document.addEventListener("contextmenu", (event) => press?.touch && event.preventDefault());
  document.addEventListener("focusout", ({ target }) => held?.by === "key" && target === held.bar && putDown());
  addEventListener("hashchange", () => held && putDown());

  function step(rows, slots) {
    const lanes = [...byId("gantt").querySelectorAll("[data-resource]")];
    const home = laneOf(held.bar);
    const lane = lanes[lanes.indexOf(held.aim.lane ?? home) + rows];
    if (!lane) return;
    const count = othersIn(lane).length;
    const from = held.aim.ahead ?? (lane === home ? barsIn(home).indexOf(held.bar) : slots > 0 ? -1 : count + 1);
    aimAt(lane, slots ? Math.max(0, Math.min(count, from + slots)) : null);
    lane.scrollIntoView({ block: "center" });
  }

  const KEYS = {
    ArrowUp: () => step(-1, 0),
    ArrowDown: () => step(1, 0),
    ArrowLeft: () => step(0, -1),
    ArrowRight: () => step(0, 1),
    Enter: drop,
    Escape: putDown,
  };

  function actionFor({ key, target, ctrlKey, metaKey, altKey }) {
    if (held) return held.by === "key" || key === "Escape" ? KEYS[key] : null;
    if (!target.closest("#chart-card") || altKey) return null;
    if (ctrlKey || metaKey) return key === "z" && (() => byId("undo-move")?.click());
    return key.toLowerCase() === "m" && target.matches("[data-movable]") && (() => pickUp(target, "key"));
  }

  addEventListener("keydown", (event) => {
    const action = actionFor(event);
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }, true);

  function offerToMove(bar) {
    const button = byId("move-button").content.firstElementChild.cloneNode(true);
    const place = placeOf(bar);
    button.dataset.fill = JSON.stringify({ ...place, "to.resource": place.resource, "to.period": place.period });
    byId("detail").querySelector("[data-close]").before(button);
  }

  async function undo(button) {
    button.disabled = true;
    try {
      const { to } = await (await call(`api/v1/moves/${button.dataset.plan}`, { method: "DELETE" })).json();
      dropped = `bar-${to.resource}-${to.period}-${to.slot}`;
      toast(button.dataset.done);
    } catch (error) {
      toast(error.message);
      button.disabled = false;
    }
    attempt(refresh);
  }

  let previewInDialog = null;
  document.addEventListener("click", ({ target }) => {
    if (target.closest("[data-movable]")) offerToMove(target.closest("[data-movable]"));
    if (target.id === "undo-move") undo(target);
    if (target.dataset.open === "move") {
      byId("detail").close();
      previewInDialog = previewer(byId("move").querySelector("output"));
    }
  });

  document.addEventListener("input", ({ target: { form } }) => {
    if (form?.matches("[data-move]")) previewInDialog(filled(new FormData(form)));
  });

  document.addEventListener("submit", ({ target: form }) => {
    if (!form.matches("[data-move]")) return;
    working(form, async () => {
      await publish(filled(new FormData(form)));
      finish(form, form.dataset.done);
    });
  });

  byId("view").addEventListener("shown", () => {
    if (dropped) byId(dropped)?.focus();
    dropped = null;
  });
})();
