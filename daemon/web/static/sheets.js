// The shop floor's sheets. The address holds the choice, so that a crew can bookmark its own.
function chosenSheets() {
  const ticked = [...document.querySelectorAll("#sheet-choice :checked[type=checkbox]")];
  const only = ticked.map((box) => box.value).join(".");
  return new URLSearchParams({ first: byId("sheets-first").value, last: byId("sheets-last").value, only });
}

async function downloadChosenSheets(button) {
  const href = URL.createObjectURL(await (await call(`page/sheets.xlsx?${chosenSheets()}`)).blob());
  Object.assign(document.createElement("a"), { href, download: button.dataset.file }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

document.addEventListener("change", ({ target }) => {
  if (!target.closest("#sheet-choice")) return;
  const query = chosenSheets();
  // One day stays one day when another is picked.
  if (target.id === "sheets-first" && target.querySelector("[selected]").value === query.get("last")) query.delete("last");
  location.replace(`#sheets?${query}`);
});
document.addEventListener("click", ({ target }) => {
  if (target.id === "sheets-print") print();
  if (target.id === "sheets-download") downloadChosenSheets(target).catch((error) => toast(error.message));
});
