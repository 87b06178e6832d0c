// The pickers in the header. An option has a line of explanation under its name.

window.dashMantineFunctions = {
  describedOption: ({ option, checked }) =>
    React.createElement(
      "div",
      { className: checked ? "option option-chosen" : "option" },
      React.createElement("div", null, option.label),
      React.createElement("div", { className: "muted" }, option.description),
    ),
};

window.gridlens = window.gridlens || {};

// Loads never decide whether a method suits, so editing them does not redraw the picker.
gridlens.shapeOf = (study, old) => {
  const edits = study.scenarios.map(({ edits }) =>
    edits.filter((edit) => edit.table && edit.table !== "loads"),
  );
  const shape = JSON.stringify([study.case, study.methods, edits]);
  return shape === old ? dash_clientside.no_update : shape;
};

// The tabs share one scrolling panel, and each must open at its headline.
document.addEventListener("click", (event) => {
  if (event.target.closest?.('.bar [role="tab"]')) document.getElementById("view").scrollTop = 0;
});
