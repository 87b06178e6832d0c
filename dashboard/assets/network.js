// The browser's half of views/network: it measures the panel and follows clicks, pans and zooms.
// The server redraws for that frame, so marks always suit the room and both panels move together.

window.gridlens = window.gridlens || {};

(() => {
  const WHOLE = { zoom: 1, x: 0, y: 0 };
  const SETTLE_MS = 120;
  const ZOOM_RANGE = [0.2, 200];
  let frame = { ...WHOLE };
  let timer, watched, shownCase, isOpen, sought;
  let shouldReveal = false;

  const set = (id, props) => dash_clientside.set_props(id, props);
  const cause = () => dash_clientside.callback_context.triggered[0]?.value;

  const reframe = (change) => {
    frame = { ...frame, ...change };
    clearTimeout(timer);
    if (frame.width) timer = setTimeout(() => isOpen && set("network-frame", { data: frame }), SETTLE_MS);
  };

  const observer = new ResizeObserver(([{ contentRect }]) => {
    const [width, height] = [contentRect.width, contentRect.height].map(Math.round);
    if (!width || (width === frame.width && height === frame.height)) return;
    const scale = width / (frame.width ?? width);
    const isTurned = height > width !== frame.height > frame.width;
    reframe({ width, height, ...(isTurned ? WHOLE : { x: frame.x * scale, y: frame.y * scale }) });
  });

  const select = (key) => {
    shouldReveal = Boolean(key);
    set("network-selected", { data: key ?? null });
  };

  const isLarge = () => document.getElementById("network-walk")?.hidden === false;

  // At once, so that the new focus and the new selection share one request.
  const goTo = (focus) => {
    clearTimeout(timer);
    frame = { ...frame, ...WHOLE, focus };
    if (frame.width) set("network-frame", { data: frame });
    if (focus !== sought) set("network-search", { value: null });
  };

  const visit = (key) => {
    select(key);
    goTo(key);
  };

  const watch = (study, tab) => {
    isOpen = tab === "network";
    if (!isOpen) return;
    if (watched?.isConnected && study.case !== shownCase) {
      reframe({ ...WHOLE, focus: null });
      select(null);
      set("network-search", { value: null });
    }
    shownCase = study.case;
    // Dash loads a graph lazily, so it may not be on the page yet.
    const panel = document.getElementById("network-diagram");
    if (!panel) return void setTimeout(() => isOpen && watch({ case: shownCase }, tab), SETTLE_MS);
    if (panel === watched) return;
    frame = { ...WHOLE };
    observer.disconnect();
    observer.observe((watched = panel));
  };

  const follow = () => {
    const [left, right, low, high] = ["x", "y"].flatMap((axis) =>
      [0, 1].map((end) => cause()?.[`${axis}axis.range[${end}]`]),
    );
    if ([left, right, low, high].includes(undefined)) return;
    const zoom = Math.min(Math.max(frame.width / (right - left), ZOOM_RANGE[0]), ZOOM_RANGE[1]);
    reframe({ zoom, x: (left + right) / 2, y: (low + high) / 2 });
  };

  const find = (key) => {
    sought = key;
    if (isLarge()) return void (key && visit(key));
    select(key);
    for (const plot of document.querySelectorAll("#network-panels .js-plotly-plot")) {
      const trace = plot.data?.find((candidate) => candidate.customdata?.includes(key));
      if (!trace) continue;
      const place = trace.customdata.indexOf(key);
      const zoom = Math.max(frame.zoom, plot.layout.meta.search_zoom);
      return reframe({ zoom, x: trace.x[place], y: trace.y[place] });
    }
  };

  const pick = () => {
    const key = cause()?.points?.[0]?.customdata;
    if (!key) return;
    const leadsOn = isLarge() && (!frame.focus || key.startsWith("buses:"));
    (leadsOn ? visit : select)(key);
  };

  const leave = () => void (cause() && goTo(null));

  document.addEventListener("click", (event) => {
    const key = event.target.closest?.("#network-spots [data-place]")?.dataset.place;
    if (!key) return;
    visit(key);
    document.getElementById("network-walk").scrollIntoView({ block: "nearest" });
  });

  const reveal = (place) => {
    if (place && shouldReveal) gridlens.revealRow(...place);
    shouldReveal = false;
  };

  gridlens.network = { watch, follow, find, pick, leave, reveal, fit: () => reframe(WHOLE) };
})();
