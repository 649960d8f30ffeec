// The what-if tab, and the dialog that adds a day.
{
  const view = { id: "", html: null, turn: 0, timer: null };
  const fieldsOf = (parent) => filled([...parent.elements].filter((x) => x.matches("input[name], select[name]")).map((x) => [x.name, x.value]));
  const posted = async (path, body) => (await call(`page/${path}`, post(body))).json();

  const showAnswers = async () => {
    clearTimeout(view.timer);
    if (!byId("what-if-answers")) return;
    const turn = ++view.turn;
    let again = true;
    try {
      const html = await part(`what-if/answers?shown=${view.id}`);
      const place = byId("what-if-answers");
      if (turn !== view.turn || !place) return;
      if (html !== view.html || !place.hasChildNodes()) replace(place, (view.html = html));
      again = place.querySelector("[data-waiting]");
    } finally {
      if (again && turn === view.turn) view.timer = setTimeout(() => attempt(showAnswers), POLL_MS);
    }
  };

  const show = async (id) => {
    view.id = id;
    await showAnswers();
    byId("what-if-title")?.focus();
  };

  const askWhatIf = async (form) => {
    const parts = [...form.querySelectorAll("fieldset:enabled")].map((set) => [set.name, fieldsOf(set)]);
    const { scenario, periods } = form.elements;
    const { id } = await posted("what-if", { ...Object.fromEntries(parts), scenario: scenario.value, periods: periods.value });
    form.querySelector("output").replaceChildren();
    await show(id);
  };

  const addDay = async (form) => finish(form, (await posted("extra-day", fieldsOf(form))).done);

  const openDialog = async () => {
    const html = await part("extra-day");
    byId("extra-day")?.remove();
    document.body.insertAdjacentHTML("beforeend", html);
    byId("extra-day").showModal();
  };

  const steps = {
    show,
    stop: (id) => call(`api/v1/what-if/${id}`, { method: "DELETE" }).then(() => show(id)),
    again: async (id) => show((await posted(`what-if/${id}/again`)).id),
    apply: async (id) => {
      toast((await posted(`what-if/${id}/apply`)).done);
      await show(id);
    },
  };

  const refuse = (error) => {
    if (!(error instanceof Refusal)) throw error;
    const line = byId("what-if-refusal");
    if (line) Object.assign(line, { innerText: error.message, hidden: false }).scrollIntoView({ block: "nearest" });
    else toast(error.message);
  };

  document.addEventListener("shown", ({ target }) => target.id === "view" && attempt(showAnswers));
  document.addEventListener("change", ({ target }) => {
    if (target.dataset.reveals) target.closest(".option").querySelector("fieldset").disabled = !target.checked;
  });
  document.addEventListener("submit", ({ target: form }) => {
    if (form.matches("#what-if-form")) working(form, () => askWhatIf(form));
    if (form.matches("#extra-day form")) working(form, () => addDay(form));
  });
  document.addEventListener("click", ({ target }) => {
    if ("extraHours" in target.dataset) openDialog().catch(refuse);
    const asked = target.closest("[data-what-if]");
    if (asked) steps[target.dataset.step]?.(asked.dataset.whatIf).catch(refuse);
  });
}
