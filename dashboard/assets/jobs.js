// The browser's half of views/jobs.py.

window.gridlens = window.gridlens || {};

(() => {
  const CHECK_MS = 5000;
  const MOST_SILENT_CHECKS = 5;
  let wanted = null;
  let state = "idle";
  let watchdog = null;

  const enter = (next) => {
    if (state === "running" && next !== "running" && wanted) {
      dash_clientside.set_props("job-stop", { data: wanted.id });
    }
    state = document.body.dataset.job = next;
    clearInterval(watchdog);
  };

  const stop = (reason) => {
    enter("stopped");
    dash_clientside.set_props("job-reason", { children: reason });
  };

  // Dash stops asking after one failed request, and tells nobody.
  const watch = () => {
    let heardAt = null;
    let silentChecks = 0;
    watchdog = setInterval(() => {
      const { at } = document.getElementById("job-bar").dataset;
      silentChecks = at === heardAt ? silentChecks + 1 : 0;
      heardAt = at;
      if (silentChecks >= MOST_SILENT_CHECKS) stop("The server stopped answering.");
    }, CHECK_MS);
  };

  const want = (job) => {
    wanted = job;
    enter("running");
    watch();
    dash_clientside.set_props("job-words", { children: "Starting…" });
    dash_clientside.set_props("job-started", { data: job });
  };

  const finish = (result) => {
    // A job that the server could not read has no id.
    if (state !== "running" || !result || (result.id && result.id !== wanted.id)) return;
    state = "idle"; // so there is nothing to cancel
    if (result.error) return stop(result.error);
    enter("idle");
    wanted.targets.forEach(([id, property], place) => {
      const value = result.outputs[place];
      if (!value?._dash_no_update) dash_clientside.set_props(id, { [property]: value });
    });
  };

  // Whatever a job was drawing is asked for again or has left the page, so the job is of no use.
  const drop = (work) => state !== "idle" && (!work || work === wanted.work) && enter("idle");

  document.addEventListener("click", (event) => {
    if (event.target.id === "job-cancel") stop("Stopped. The results shown are out of date.");
    if (event.target.id === "job-again") want({ ...wanted, id: Date.now().toString(16) });
  });

  gridlens.job = { want, finish, drop };
})();
