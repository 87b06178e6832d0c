// The browser's half of views/jobs.py.

window.gridlens = window.gridlens || {};

(() => {
  let wanted = null;
  let state = "idle";

  const enter = (next) => {
    if (state === "running" && next !== "running" && wanted) {
      dash_clientside.set_props("job-stop", { data: wanted.id });
    }
    state = document.body.dataset.job = next;
  };

  const want = (job) => {
    wanted = job;
    enter("running");
    dash_clientside.set_props("job-words", { children: "Starting…" });
    dash_clientside.set_props("job-started", { data: job });
  };

  const finish = (result) => {
    if (state !== "running" || result?.id !== wanted.id) return;
    state = document.body.dataset.job = result.error ? "stopped" : "idle";
    if (result.error) return gridlens.notify(result.error);
    wanted.targets.forEach(([id, property], place) => {
      const value = result.outputs[place];
      if (!value?._dash_no_update) dash_clientside.set_props(id, { [property]: value });
    });
  };

  // Whatever a job was drawing is asked for again or has left the page, so the job is of no use.
  const drop = (work) => state !== "idle" && (!work || work === wanted.work) && enter("idle");

  document.addEventListener("click", (event) => {
    if (event.target.id === "job-cancel") enter("stopped");
    if (event.target.id === "job-again") want({ ...wanted, id: `${wanted.id}+` });
  });

  gridlens.job = { want, finish, drop };
})();
