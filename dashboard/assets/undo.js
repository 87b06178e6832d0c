// Undo and redo. The browser keeps the earlier studies, and asks the server to restore one.

window.gridlens = window.gridlens || {};

(() => {
  const MAX_STEPS = 100;
  const past = [];
  const future = [];
  let present = null;

  const content = (study) => JSON.stringify({ ...study, active: 0, id: "" });

  const showButtons = () => {
    dash_clientside.set_props("undo", { disabled: !past.length });
    dash_clientside.set_props("redo", { disabled: !future.length });
  };

  gridlens.recordStep = (before, after, actions) => {
    const isStep = actions.some((action) => action.type !== "restore");
    if (!isStep) return;
    if (present && content(before) !== content(after)) {
      const buttonsChange = !past.length || future.length;
      past.push(before);
      past.splice(0, past.length - MAX_STEPS);
      future.length = 0;
      if (buttonsChange) showButtons();
    }
    present = after;
  };

  const travel = (from, to) => {
    if (!from.length) return;
    to.push(present);
    present = from.pop();
    showButtons();
    gridlens.send({ type: "restore", study: present });
  };

  document.addEventListener("click", (event) => {
    if (event.target.closest?.("#undo")) travel(past, future);
    if (event.target.closest?.("#redo")) travel(future, past);
  });

  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.matches?.("input:not([type=checkbox], [type=radio], [readonly])");
    if (!(event.ctrlKey || event.metaKey) || isTyping) return;
    const key = event.key.toLowerCase();
    if (key !== "z" && key !== "y") return;
    event.preventDefault();
    if (key === "y" || event.shiftKey) travel(future, past);
    else travel(past, future);
  });
})();
