// The browser's half of views/outages: it makes the table's rows, and keeps one of them chosen.

window.gridlens = window.gridlens || {};
window.dashAgGridFunctions = window.dashAgGridFunctions || {};

(() => {
  let ranked = null;
  let rows = new Map();
  let picked = null; // by the visitor; until then the worst is shown

  const chosen = () => rows.get(picked) ?? rows.values().next().value;
  const withGrid = (use) => dash_ag_grid.getApiAsync("outages-grid").then(use, () => {});

  // Handing a row its own data makes the grid look at its classes again, and keeps the focus.
  const restyle = (grid) => grid.getRenderedNodes().forEach((node) => node.updateData(node.data));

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
    if (ranked && next.case !== ranked.case) {
      picked = null;
      withGrid((grid) => {
        grid.clearFocusedCell();
        grid.setFilterModel(null);
      });
    }
    ranked = next;
    const columns = Object.entries(next.values);
    const rowAt = (place) => Object.fromEntries(columns.map(([name, all]) => [name, all[place]]));
    rows = new Map(next.values.key.map((key, place) => [key, rowAt(place)]));
    document.body.style.setProperty("--outage-rows", next.height_rows);
    withGrid(restyle);
    announce();
    return [next.columns, [...rows.values()]];
  };

  const clearOtherCase = (study, words) =>
    ranked && study.case !== ranked.case
      ? [words, "outages-none-shown"]
      : [dash_clientside.no_update, dash_clientside.no_update];

  const choose = (key) => {
    if (!rows.has(key) || key === picked) return;
    picked = key;
    withGrid(restyle);
    announce();
  };

  const reveal = (key) => {
    if (!rows.has(key)) return;
    choose(key);
    withGrid((grid) => {
      const node = grid.getRowNode(key);
      if (node?.displayed) grid.ensureNodeVisible(node, "middle");
    });
  };

  Object.assign(dashAgGridFunctions, {
    chooseFocusedOutage: ({ api, rowIndex }) => choose(api.getDisplayedRowAtIndex(rowIndex)?.id),
    isChosenOutage: ({ data }) => data.key === chosen()?.key,
    outageFigure: (value, digits) =>
      value
        ?.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits })
        .replace("-", "−") ?? "–",
  });

  gridlens.outages = { list, reveal, clearOtherCase };
})();
