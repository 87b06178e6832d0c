// The browser's half of views/compare/grid.py.

window.gridlens = window.gridlens || {};

gridlens.rowsOf = (columns) => {
  const rows = (columns?.[0] ?? []).map(() => ({}));
  columns?.forEach((values, index) => {
    const field = `c${index}`;
    values.forEach((value, row) => (rows[row][field] = value));
  });
  return rows;
};
