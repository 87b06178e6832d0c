// The Papers tab does not show the open study, so opening a paper's moves to a tab that does.

document.addEventListener("click", (event) => {
  const tab = event.target.closest?.(".open-paper")?.dataset.tab;
  if (tab) dash_clientside.set_props("tab", { value: tab });
});
