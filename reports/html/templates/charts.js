// Draws each element that has a chart's data and layout in its data-chart attribute.
function drawCharts(root) {
  for (const element of root.querySelectorAll("[data-chart]")) {
    const { data, layout } = JSON.parse(element.dataset.chart);
    const axis = (name) => ({ automargin: true, gridcolor: "#e6e9ee", ...layout[name] });
    Plotly.react(element, data, {
      colorway: ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#555555", "#8c6d31"],
      font: { family: "system-ui, sans-serif", color: "#1b2430" },
      margin: { t: 10, r: 10, b: 30, l: 40 },
      legend: { orientation: "h", yanchor: "bottom", y: 1.02, traceorder: "normal" },
      separators: element.dataset.separators,
      dragmode: false,
      ...layout,
      xaxis: axis("xaxis"),
      yaxis: axis("yaxis"),
    }, { displayModeBar: false, responsive: true });
  }
}
