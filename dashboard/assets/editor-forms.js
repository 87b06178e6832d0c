// The editor's forms: adding an element, and scaling the selected loads.

window.gridlens = window.gridlens || {};

(() => {
  const NEW_ROW = 0;
  let awaited = null;

  const grid = () => dash_ag_grid.getApi("editor-grid");

  gridlens.showSelection = (rows) => {
    const count = rows?.length ?? 0;
    return [count === 0, `Scale ${count} selected ${count === 1 ? "load" : "loads"} to`];
  };

  gridlens.showFormFaults = (refusals) => {
    if (!awaited) return dash_clientside.no_update;
    const form = awaited;
    awaited = null;
    const faults = refusals.filter((refusal) => refusal.row === NEW_ROW);
    for (const field of form.querySelectorAll("input, select")) {
      field.ariaInvalid = faults.some((fault) => fault.column === field.name);
    }
    form.querySelector('[aria-invalid="true"]')?.focus();
    if (!faults.length) {
      dash_clientside.set_props("adding", { opened: false });
      gridlens.revealRow(form.dataset.table, "last");
    }
    return faults.map((fault) => fault.message).join("\n");
  };

  document.addEventListener("submit", (event) => {
    const form = event.target;
    const values = Object.fromEntries(new FormData(form));
    if (form.id === "scale-selected") {
      event.preventDefault();
      const rows = grid().getSelectedRows().map(({ row }) => row);
      gridlens.send({ type: "scale_loads", rows, percent: values.percent });
      grid().deselectAll();
    } else if (form.closest("#adding-form")) {
      event.preventDefault();
      if (awaited) return;
      awaited = form;
      gridlens.send({ type: "add_element", element: form.dataset.element, values });
    }
  });

  // A reverted edit takes its button with it; the keyboard stays in the list.
  document.addEventListener("click", (event) => {
    if (event.target.closest?.("#edits button")) document.getElementById("edits").focus();
  });
})();
