// The browser's half of views/channel.py.
//
// Dash drops a callback's answer when the callback fires again. So every request carries all the
// actions that have not been answered yet, and quick edits are never lost. What fails, and what
// the server could not save, is kept here and sent again until it works.

window.gridlens = window.gridlens || {};

(() => {
  const MOST_YIELD_MS = 100;
  const FRAME_MS = 17;
  const MOST_ACTIONS = 200; // in one request, as in services/session.py
  const FIRST_RETRY_MS = 1000;
  const SLOWEST_RETRY_MS = 10000;
  let study = null;
  let unsaved = [];
  let problem = "";
  let retryMs = FIRST_RETRY_MS;
  let retryTimer = null;
  let latestAttempt = 0;
  let pending = [];
  let serial = 0;
  let isOutlineDue = false;
  let hadRefusals = false;
  const shown = new Map(); // by control: the value that the study last gave it
  const paths = new Map(); // by study: the address that opens it again
  const writer = crypto.getRandomValues(new Uint32Array(3)).join("_");

  const isSame = (a, b) => JSON.stringify(a ?? "") === JSON.stringify(b ?? "");

  const changesOnlyLoads = ({ type, table }) =>
    ["scale_all_loads", "scale_loads"].includes(type) || (type === "set_cells" && table === "loads");

  const outstanding = () => {
    const sent = pending.slice(0, MOST_ACTIONS);
    const actions = sent.map((entry) => entry.action);
    return { study, actions, serial: sent.at(-1)?.serial ?? ++serial, writer, unsaved };
  };

  const showBanner = (words) => {
    const banner = document.querySelector(".banner-problem");
    if (banner.textContent !== words) banner.textContent = words;
  };

  const retry = () => dash_clientside.set_props("request", { data: outstanding() });

  const setProblem = (words) => {
    problem = words;
    showBanner(words);
    clearTimeout(retryTimer);
    if (words) retryTimer = setTimeout(retry, retryMs);
    retryMs = words ? Math.min(2 * retryMs, SLOWEST_RETRY_MS) : FIRST_RETRY_MS;
  };

  const request = (action) => {
    isOutlineDue ||= !changesOnlyLoads(action);
    pending.push({ action, serial: ++serial });
    return outstanding();
  };

  gridlens.rootPath = () =>
    JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;

  gridlens.firstRequest = (fallback) => {
    study = fallback;
    return request({ type: "open", path: location.pathname.slice(gridlens.rootPath().length) });
  };

  // Not a callback's output, or Dash would hold its listeners back until the reply.
  const draft = (actions) => dash_clientside.set_props("draft", { data: { study, actions } });

  gridlens.send = (action) => {
    const data = request(action);
    dash_clientside.set_props("request", { data });
    if (!isOutlineDue) draft(data.actions);
  };

  gridlens.isWaiting = () => pending.length > 0;

  // The cell already shows what was typed, so charts that are about to arrive go first.
  const afterDraftIsDrawn = async () => {
    const isLoading = () => document.querySelector('#convergence[data-dash-is-loading="true"]');
    if (!isLoading()) return;
    const deadline = performance.now() + MOST_YIELD_MS;
    const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    while (isLoading() && performance.now() < deadline) await pause(10);
    await pause(FRAME_MS);
  };

  gridlens.receive = (reply) => {
    const { no_update } = dash_clientside;
    if (!reply) return [no_update, no_update, no_update];
    const answered = pending.filter((entry) => entry.serial <= reply.serial);
    pending = pending.slice(answered.length);
    if (!pending.length) gridlens.showUploading(false);
    unsaved = reply.unsaved;
    const wasOpening = answered[0]?.serial === 1;
    const hadProblem = problem !== "";
    setProblem(reply.problem);
    if (pending.length && answered.length === MOST_ACTIONS) setTimeout(retry);
    // A passing notice is not enough: the reader would take this study for the one in the link.
    if (wasOpening && reply.path === null && reply.errors.length) {
      showBanner(`${reply.errors[0]} Below is a sample case instead.`);
    }
    if (!answered.length && reply.path === null) return [no_update, no_update, no_update];
    gridlens.recordStep(study, reply.study, answered.map((entry) => entry.action));
    // Every callback costs time, so those that a load cannot affect do not hear of it.
    const isOutlineNew = isOutlineDue || hadProblem || study.id !== reply.study.id;
    const areRefusalsNew = isOutlineNew || hadRefusals || reply.refusals.length > 0;
    study = reply.study;
    if (isOutlineDue || hadProblem) draft([]);
    isOutlineDue &&= pending.length > 0;
    hadRefusals = reply.refusals.length > 0;
    if (reply.path !== null) paths.set(study.id, reply.path);
    const path = paths.get(study.id) ?? "";
    const address = gridlens.rootPath() + path;
    if (address !== location.pathname) history.replaceState(null, "", address);
    document.body.classList.add("is-opened");
    document.body.classList.toggle("is-shared", path.startsWith("s/"));
    document.querySelector(".banner-shared a").href = gridlens.rootPath() + path.replace(/^s\//, "report/");
    if (!areRefusalsNew) return afterDraftIsDrawn().then(() => [study, no_update, no_update]);
    return [study, isOutlineNew ? study : no_update, reply.refusals];
  };

  gridlens.notify = (message) => {
    const notice = { action: "show", id: message, message, color: "red", autoClose: 9000 };
    dash_clientside.set_props("notices", { sendNotifications: [notice] });
  };

  const failed = (carriesActions, status) => {
    const causes = { 0: "The server does not answer.", 413: "That is too large for the server." };
    const cause = causes[status] ?? `The server answers with error ${status}.`;
    if (!carriesActions) return pending.length || problem || gridlens.notify(cause);
    // An upload may be the cause, and would then hold up every later change.
    const others = pending.filter(({ action }) => action.type !== "upload");
    if (others.length < pending.length) {
      pending = others.map(({ action }) => ({ action, serial: ++serial }));
      gridlens.showUploading(false);
      gridlens.notify(`The upload did not get through. ${cause}`);
    }
    const words = `Not saved yet. ${cause} This page keeps your changes and keeps trying.`;
    setProblem(pending.length || unsaved.length ? words : "");
  };

  // Dash tells only the console of a request that fails.
  const plainFetch = window.fetch;
  window.fetch = (url, options) => {
    const response = plainFetch(url, options);
    if (!String(url).includes("_dash-update-component")) return response;
    const carriesActions = options.body.startsWith('{"output":"reply.data"');
    const attempt = carriesActions && ++latestAttempt;
    const report = (status) => {
      if (!carriesActions || attempt === latestAttempt) failed(carriesActions, status);
    };
    response.then(({ ok, status }) => ok || report(status), () => report(0));
    return response;
  };

  window.addEventListener("beforeunload", (event) => {
    const isWorkAtRisk = unsaved.length || pending.some(({ action }) => action.type !== "open");
    if (problem && isWorkAtRisk) event.preventDefault();
  });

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
    const data = event.target.closest?.("[data-action]:not(:disabled)")?.dataset;
    if (!data || (data.confirm && !confirm(data.confirm))) return;
    gridlens.send(JSON.parse(data.action));
    if (data.closes) dash_clientside.set_props(data.closes, { opened: false });
  });
})();
