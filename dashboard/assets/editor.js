// The editor's grid. It never changes its own data: it sends what was typed, and shows the answer.

window.gridlens = window.gridlens || {};

(() => {
  const GRID = "editor-grid";
  const SELECTION = { mode: "multiRow", enableClickSelection: false };
  const MAX_LISTED_REFUSALS = 3;
  let base = { table: null, rows: [] };
  let rows = [];
  const shown = {};
  let refusals = [];
  let wanted = null;
  const unanswered = new Map();

  const cellKey = (params) => `${params.data.row}:${params.colDef.field}`;
  const holdsData = (column) => column.getColDef().field !== undefined;
  const baseValue = (params) => base.rows[params.data.row - 1]?.[params.colDef.field];
  const refusalOf = (params) =>
    refusals.find(
      ({ table, row, column }) =>
        table === base.table && row === params.data.row && column === params.colDef.field,
    );

  const format = (value) => {
    if (value === null || value === undefined) return "no limit";
    if (typeof value === "boolean") return value ? "on" : "off";
    if (typeof value !== "number" || Number.isInteger(value)) return String(value);
    return String(Number(value.toPrecision(6)));
  };

  const withGrid = (use, delayMs = 0) =>
    setTimeout(async () => use(await dash_ag_grid.getApiAsync(GRID)), delayMs);

  const showWantedRow = (api) => {
    if (wanted?.table !== base.table) return;
    const node = api.getRowNode(`${wanted.row === "last" ? api.getDisplayedRowCount() : wanted.row}`);
    wanted = null;
    if (!node) return;
    api.ensureNodeVisible(node, "middle");
    // Only cells that have been drawn can flash, and the row may have been replaced by then.
    setTimeout(() => {
      const drawn = api.isDestroyed() ? [] : api.getRenderedNodes();
      if (drawn.includes(node)) api.flashCells({ rowNodes: [node], flashDuration: 1500 });
    }, 100);
  };

  // `row` counts from 1. "last" is the row being added, so it waits for the table's next change.
  gridlens.revealRow = (table, row) => {
    wanted = { table, row };
    if (table !== base.table) dash_clientside.set_props("editor-table", { value: table });
    else if (row !== "last") withGrid(showWantedRow);
  };

  const startTable = (api) => {
    api.deselectAll();
    api.refreshCells({ force: true });
    api.setGridOption("rowSelection", base.table === "loads" ? SELECTION : undefined);
  };

  window.dashAgGridFunctions = Object.assign(window.dashAgGridFunctions || {}, {
    editorFormat: (params) => unanswered.get(cellKey(params)) ?? format(params.value),
    editorIsChanged: (params) => params.value !== baseValue(params),
    editorIsAdded: (params) => baseValue(params) === undefined,
    editorIsRefused: (params) => refusalOf(params) !== undefined,
    editorTooltip: (params) => {
      if (!params.data) return null;
      const was = baseValue(params);
      const change = was === undefined ? "Added in this scenario" : `Was ${format(was)}`;
      return refusalOf(params)?.message ?? (params.value === was ? null : change);
    },
    editorSet: (params) => {
      const value = params.newValue ?? "";
      if (String(value) === String(params.oldValue ?? "")) return false;
      unanswered.set(cellKey(params), String(value));
      const cell = { row: params.data.row, column: params.colDef.field, value };
      gridlens.send({ type: "set_cells", table: base.table, cells: [cell] });
      return false;
    },
  });

  const scaled = (row, factors) => {
    const scale = ([name, factor]) => [name, Number((row[name] * factor).toPrecision(10))];
    return factors.length ? { ...row, ...Object.fromEntries(factors.map(scale)) } : row;
  };

  const isSameRow = (a, b) => a === b || Object.keys(b).every((name) => a[name] === b[name]);

  // Handing the grid all its rows again would make it compare and copy every one.
  const updateRows = (api) => {
    api.forEachNode((node) => {
      const row = rows[node.data.row - 1];
      if (row && !isSameRow(node.data, row)) node.updateData(row);
    });
    api.refreshCells();
  };

  const redraw = (cells) =>
    withGrid((api) => {
      const rowNodes = cells.map(({ row }) => api.getRowNode(`${row}`)).filter(Boolean);
      if (rowNodes.length) api.refreshCells({ rowNodes, force: true });
    });

  const ifNew = (name, value) => {
    const isNew = shown[name] !== value;
    shown[name] = value;
    return isNew ? value : dash_clientside.no_update;
  };

  gridlens.showTable = (changes, whole, ...percents) => {
    const { no_update } = dash_clientside;
    const [isNewTable, oldCount] = [whole !== base, rows.length];
    const factors = Object.entries(changes.factors);
    base = whole;
    rows = base.rows.map((row) => scaled(row, factors));
    for (const row of changes.rows) rows[row.row - 1] = row;
    if (isNewTable) withGrid(startTable);
    withGrid(updateRows);
    if (!gridlens.isWaiting()) {
      redraw([...unanswered.keys()].map((key) => ({ row: parseInt(key) })));
      unanswered.clear();
    }
    if (wanted) withGrid(showWantedRow, 150);
    const { load_percent } = changes;
    const isScaleShown = !isNewTable && percents.every((percent) => percent === load_percent);
    return [
      isNewTable || rows.length !== oldCount ? rows : no_update,
      isNewTable ? base.columns : no_update,
      ...changes.captions.map((caption, place) => ifNew(place, caption)),
      ifNew("isUnedited", !changes.is_edited),
      isScaleShown ? no_update : { load_percent },
    ];
  };

  gridlens.showRefusals = (answered) => {
    redraw([...refusals, ...answered]);
    refusals = answered.filter((refusal) => refusal.row > 0);
    const lines = refusals.slice(0, MAX_LISTED_REFUSALS).map((refusal) => refusal.message);
    const more = refusals.length - lines.length;
    return [...lines, ...(more ? [`… and ${more} more, marked in red.`] : [])].join("\n");
  };

  // AG Grid's own clipboard is not in its free edition.
  document.addEventListener("paste", (event) => {
    if (!document.activeElement?.closest(`#${GRID}`)) return;
    const api = dash_ag_grid.getApi(GRID);
    const corner = api.getFocusedCell();
    const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
    const block = text.split(/\r\n|\r|\n/).map((line) => line.split("\t"));
    const isOneCell = block.length === 1 && block[0].length === 1;
    if (!corner || !text || (isOneCell && api.getEditingCells().length)) return;
    event.preventDefault();
    api.stopEditing(true);

    const displayed = api.getAllDisplayedColumns();
    const columns = displayed.slice(displayed.indexOf(corner.column)).filter(holdsData);
    const room = api.getDisplayedRowCount() - corner.rowIndex;
    const width = block.reduce((widest, line) => Math.max(widest, line.length), 0);
    if (block.length > room || width > columns.length) {
      gridlens.notify(
        `Nothing was pasted: the block is ${block.length} × ${width} cells, and from this cell ` +
          `the table has room for ${room} × ${columns.length}.`,
      );
      return;
    }
    const cells = block.flatMap((line, down) => {
      const { row } = api.getDisplayedRowAtIndex(corner.rowIndex + down).data;
      return line.map((value, across) => ({ row, column: columns[across].getColDef().field, value }));
    });
    gridlens.send({ type: "set_cells", table: base.table, cells });
  });
})();
