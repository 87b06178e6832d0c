// Draws each figure twice: live for the screen, and as a picture of the paper's width for print.
(async () => {
  const PAPER_WIDTH_PX = 760;
  const config = {
    responsive: true,
    displaylogo: false,
    showTips: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
    staticPlot: matchMedia("(pointer: coarse)").matches, // a finger scrolls the page
  };
  const plots = [...document.querySelectorAll(".plot")];
  const figure = (plot) => JSON.parse(plot.querySelector("script").textContent);
  const breathe = () => new Promise((resolve) => setTimeout(resolve));

  for (const plot of plots) {
    await Plotly.newPlot(plot.querySelector("div"), { ...figure(plot), config });
    await breathe();
  }
  for (const plot of plots) {
    const size = { width: PAPER_WIDTH_PX, height: Number(plot.dataset.height) };
    const picture = plot.querySelector("img");
    picture.src = await Plotly.toImage(figure(plot), { format: "svg", ...size });
    plot.classList.add("has-picture");
    await breathe();
  }
  document.body.classList.add("drawn");
})();
