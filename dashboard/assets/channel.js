// The browser's half of views/channel.py.
//
// Dash drops a callback's answer when the callback fires again. So every request carries all the
// actions that have not been answered yet, and quick edits are never lost.

window.gridlens = window.gridlens || {};

(() => {
  let study = null;
  let pending = [];
  let serial = 0;
  const shown = new Map();

  const isSame = (a, b) => JSON.stringify(a ?? "") === JSON.stringify(b ?? "");

  gridlens.send = (action) => {
    pending.push({ action, serial: ++serial });
    const actions = pending.map((entry) => entry.action);
    dash_clientside.set_props("request", { data: { study, actions, serial } });
  };

  gridlens.isWaiting = () => pending.length > 0;

  gridlens.adopt = (current) => {
    study ??= current;
  };

  gridlens.receive = (reply) => {
    pending = pending.filter((entry) => entry.serial > reply.serial);
    study = reply.study;
    return study;
  };

  gridlens.notify = (message) => {
    const notice = { action: "show", id: message, message, color: "red", autoClose: 9000 };
    dash_clientside.set_props("notices", { sendNotifications: [notice] });
  };

  gridlens.syncControl = ({ action, path, id }, value, data) => {
    const { no_update, callback_context } = dash_clientside;
    if (!data) return no_update;
    const isUsers = callback_context.triggered.some((cause) => cause.prop_id.startsWith(`${id}.`));
    if (isUsers && shown.has(id) && !isSame(value, shown.get(id))) {
      shown.set(id, value);
      gridlens.send({ ...action, value });
      return no_update;
    }
    if (isUsers && shown.has(id)) return no_update;
    if (gridlens.isWaiting()) return no_update;
    const held = path.reduce((part, key) => part[key], data) ?? "";
    shown.set(id, held);
    return isSame(held, value) ? no_update : held;
  };

  document.addEventListener("click", (event) => {
    const action = event.target.closest?.("[data-action]:not(:disabled)")?.dataset.action;
    if (action) gridlens.send(JSON.parse(action));
  });
})();
