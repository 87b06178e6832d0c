// Draws each figure twice: live for the screen, and as a picture of the paper's width for print.
(async () => {
  const WIDEST_PHONE_PX = 520;
  const config = {
    responsive: true,
    displaylogo: false,
    showTips: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
    staticPlot: matchMedia("(hover: none)").matches, // a finger scrolls the page
  };
  const plots = [...document.querySelectorAll(".plot")];
  const figure = (plot, isPhone) => {
    const script = (isPhone && plot.querySelector("script.phone")) || plot.querySelector("script");
    return JSON.parse(script.textContent);
  };
  const breathe = () => new Promise((resolve) => setTimeout(resolve));

  for (const plot of plots) {
    const isPhone = plot.clientWidth <= WIDEST_PHONE_PX;
    await Plotly.newPlot(plot.querySelector("div"), { ...figure(plot, isPhone), config });
    await breathe();
  }
  for (const plot of plots) {
    const size = { width: Number(plot.dataset.width), height: Number(plot.dataset.height) };
    const picture = plot.querySelector("img");
    picture.src = await Plotly.toImage(figure(plot, false), { format: "svg", ...size });
    plot.classList.add("has-picture");
    await breathe();
  }
  document.body.classList.add("drawn");
})();
