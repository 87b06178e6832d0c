// A list option with a line of explanation under its name.

window.dashMantineFunctions = {
  describedOption: ({ option, checked }) =>
    React.createElement(
      "div",
      { className: checked ? "option option-chosen" : "option" },
      React.createElement("div", null, option.label),
      React.createElement("div", { className: "muted" }, option.description),
    ),
};
