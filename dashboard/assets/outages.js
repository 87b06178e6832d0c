// The browser's half of views/outages: it makes the table's rows, and keeps one of them chosen.

window.gridlens = window.gridlens || {};
window.dashAgGridFunctions = window.dashAgGridFunctions || {};

(() => {
  let ranked = null;
  let rows = new Map();
  let picked = null; // by the visitor; until then the worst is shown
  let grid = null;

  const chosen = () => rows.get(picked) ?? rows.values().next().value;
  const chosenNode = () => (grid && !grid.isDestroyed() ? grid.getRowNode(chosen()?.key) : null);

  const announce = () => {
    const outage = chosen();
    if (!outage) return;
    const [table] = outage.key.split(" ");
    const data = {
      outage: { source: ranked.source, table, row: outage.row },
      is_diverged: outage.status === "diverged",
    };
    dash_clientside.set_props("outages-chosen", { data });
  };

  const list = (next) => {
    if (!next) return [dash_clientside.no_update, dash_clientside.no_update];
    if (next.case !== ranked?.case) picked = null;
    ranked = next;
    const columns = Object.entries(next.values);
    const rowAt = (place) => Object.fromEntries(columns.map(([name, all]) => [name, all[place]]));
    rows = new Map(next.values.key.map((key, place) => [key, rowAt(place)]));
    document.body.style.setProperty("--outage-rows", next.height_rows);
    announce();
    return [next.columns, [...rows.values()]];
  };

  const choose = (key) => {
    if (!rows.has(key) || key === picked) return;
    picked = key;
    chosenNode()?.setSelected(true);
    announce();
  };

  const reveal = (key) => {
    if (!rows.has(key)) return;
    choose(key);
    if (chosenNode()?.displayed) grid.ensureNodeVisible(chosenNode(), "middle");
  };

  Object.assign(dashAgGridFunctions, {
    chooseFocusedOutage: ({ api, rowIndex }) => choose(api.getDisplayedRowAtIndex(rowIndex)?.id),
    markChosenOutage: ({ api }) => {
      grid = api;
      chosenNode()?.setSelected(true);
    },
    outageFigure: (value, digits) =>
      value
        ?.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits })
        .replace("-", "−") ?? "–",
  });

  gridlens.outages = { list, reveal };
})();
