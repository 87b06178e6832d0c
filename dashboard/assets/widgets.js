// The browser's half of views/widgets.py: static content, help on terms, and saved charts.

window.gridlens = window.gridlens || {};

(() => {
  const build = (node) => {
    if (!node?.type) return node;
    const { children, ...attributes } = node.props;
    return React.createElement(node.type.toLowerCase(), attributes, ...buildAll(children));
  };
  const buildAll = (nodes) => [nodes ?? []].flat().map(build);

  gridlens.Static = ({ content }) => React.createElement(React.Fragment, null, ...buildAll(content));
})();

(() => {
  const EDGE_PX = 8;
  // One bubble for all terms, outside every panel that scrolls and would clip it.
  const bubble = Object.assign(document.createElement("div"), { className: "term-help" });
  bubble.setAttribute("aria-hidden", "true"); // a screen reader has the term's own description
  let explained = null;

  const explain = (term) => {
    explained = term;
    if (!term?.isConnected) return bubble.remove();
    bubble.textContent = term.getAttribute("aria-description");
    document.body.append(bubble);
    const { left, top, bottom } = term.getBoundingClientRect();
    const { clientWidth, clientHeight } = document.documentElement;
    const { offsetWidth: width, offsetHeight: height } = bubble;
    const fitsBelow = bottom + height + 2 * EDGE_PX < clientHeight;
    bubble.style.left = `${Math.max(EDGE_PX, Math.min(left, clientWidth - width - EDGE_PX))}px`;
    bubble.style.top = `${fitsBelow ? bottom + EDGE_PX : top - height - EDGE_PX}px`;
  };

  for (const type of ["mouseover", "focusin", "click"]) {
    document.addEventListener(type, (event) => explain(event.target.closest?.(".term")));
  }
  document.addEventListener("scroll", () => explained && explain(explained), true);
  document.addEventListener("keydown", (event) => event.key === "Escape" && explain(null));
})();

(() => {
  const WIDTH_PX = 1100;
  const LEAST_HEIGHT_PX = 520;
  const LEGEND_ROW_PX = 22;

  // On the page, the card's heading and the summary are a chart's title and key.
  const standalone = (plot, title) => {
    const layout = structuredClone(plot.layout);
    const text = title.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    return {
      data: structuredClone(plot.data),
      layout: {
        ...layout,
        title: { text, x: 0.015, font: { size: 16 } },
        font: { ...layout.font, size: 12 },
        margin: { l: 70, r: 24, t: 60, b: 56 },
        showlegend: true,
        legend: { traceorder: "normal", x: 1.01, y: 1 },
      },
    };
  };

  document.addEventListener("click", (event) => {
    const button = event.target.closest?.(".chart-export button");
    const plot = button?.closest(".chart").querySelector(".js-plotly-plot");
    if (!plot) return;
    const format = button.dataset.export;
    const title = plot.closest(".card")?.querySelector("h2")?.textContent ?? "";
    Plotly.downloadImage(standalone(plot, title), {
      format,
      filename: plot.closest("[id]").id,
      width: WIDTH_PX,
      height: Math.max(LEAST_HEIGHT_PX, plot.clientHeight, 130 + LEGEND_ROW_PX * plot.data.length),
      scale: format === "png" ? 2 : 1,
    }).catch(() => gridlens.notify("This chart could not be saved."));
  });
})();
