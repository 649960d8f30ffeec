// Sends the table of a whole day. A row for another item gets a blank one after it once it is begun.
(() => {
  function rowsOf(form) {
    const typed = (row) => filled([...row.querySelectorAll("input")].map((input) => [input.name, input.value]));
    const rows = [...form.querySelectorAll("[data-row]")];
    const meant = rows.filter((row) => !("other" in row.dataset) || Object.keys(typed(row)).length);
    const changeovers = [...form.querySelectorAll("[data-changeover]:checked")].map((box) => JSON.parse(box.dataset.changeover));
    return [...meant.map((row) => ({ ...JSON.parse(row.dataset.row), ...typed(row) })), ...changeovers];
  }

  document.addEventListener("submit", ({ target: form }) => {
    if (!form.dataset.day) return;
    working(form, async () => {
      const { done } = await (await call(`page/day?period=${form.dataset.day}`, post(rowsOf(form)))).json();
      finish(form, done);
    });
  });

  document.addEventListener("input", ({ target }) => {
    const row = target.closest("[data-other]:last-child");
    if (!row) return;
    const blank = row.cloneNode(true);
    for (const input of blank.querySelectorAll("input")) input.value = "";
    row.after(blank);
  });

  document.addEventListener("click", ({ target }) => {
    if (target.matches("[data-again]")) finish(target.form, "");
    if (!target.matches("[data-zero]")) return;
    for (const input of target.form.querySelectorAll("tr:not([data-other]) input")) {
      if (input.type === "checkbox") input.checked = false;
      else input.value = input.name === "scrap" ? "" : "0";
      input.dispatchEvent(new Event("input", { bubbles: true }));
    }
  });
})();
