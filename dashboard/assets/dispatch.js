// The browser's half of views/dispatch/costs.py.

window.dashAgGridFunctions = window.dashAgGridFunctions || {};

// The grid keeps its value until the study comes back with the new one.
dashAgGridFunctions.sendCost = ({ data, colDef, newValue }) => {
  const value = newValue ?? "";
  if (value === data[colDef.field]) return false;
  const cells = [{ row: data.row, column: colDef.field, value }];
  if (colDef.field === "cost_terms" && (!value.trim() || data.cost_model === "none")) {
    cells.push({ row: data.row, column: "cost_model", value: value.trim() ? "polynomial" : "none" });
  }
  gridlens.send({ type: "set_cells", table: "generators", cells });
  return false;
};

document.addEventListener("click", (event) => {
  if (!event.target.closest?.("#dispatch-edit-costs")) return;
  document.querySelector(".dispatch-costs").scrollIntoView({ block: "center" });
  dash_ag_grid.getApi("dispatch-costs").startEditingCell({ rowIndex: 0, colKey: "cost_terms" });
});
