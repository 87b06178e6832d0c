// The bar of scenarios: views/scenarios.

window.gridlens = window.gridlens || {};

(() => {
  const closeMenu = () => dash_clientside.set_props("scenario-menu", { opened: false });

  // On a phone the chips scroll sideways.
  const showActiveChip = () => {
    const chip = document.querySelector('.chip[aria-pressed="true"]');
    chip?.parentElement.scrollTo({ left: chip.offsetLeft - 40 });
  };

  gridlens.showChips = ({ scenarios, active, baseline }, slots) => {
    setTimeout(showActiveChip, 100);
    return Array.from({ length: slots }, (_, index) => {
      const name = scenarios[index]?.name ?? "";
      const isBaseline = index === baseline && scenarios.length > 1;
      const title = isBaseline ? `${name} (the baseline: others are measured against it)` : name;
      return [name, title, index >= scenarios.length, `${index === active}`, `${isBaseline}`];
    }).flat();
  };

  gridlens.showScenarioMenu = ({ scenarios, active, baseline }, slots) => {
    const isFull = scenarios.length === slots;
    return [scenarios[active].name, isFull, isFull, active === baseline, scenarios.length === 1];
  };

  document.addEventListener("submit", (event) => {
    if (event.target.id !== "rename-scenario") return;
    event.preventDefault();
    gridlens.send({ type: "rename_scenario", name: new FormData(event.target).get("name") });
    closeMenu();
  });

  document.addEventListener("focusin", (event) => {
    if (event.target.id === "scenario-name") event.target.select();
  });

  document.addEventListener("click", (event) => {
    if (event.target.closest?.(".scenario-menu .item")) closeMenu();
  });
})();
