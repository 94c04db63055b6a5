const charts = [...document.querySelectorAll(".chart")];
const drawn = charts.map(chart => {
  const spec = JSON.parse(chart.nextElementSibling.textContent);
  return Plotly.newPlot(chart, spec.data, spec.layout, {responsive: true, displayModeBar: false});
});
Promise.all(drawn).then(() => document.body.classList.add("drawn"));

// A printer gives no time to draw again, so each chart takes the size that it has on paper.
const PAPER = {wide: 680, narrow: 330};
function fit(printing) {
  for (const chart of charts) {
    const width = chart.closest(".wide") ? PAPER.wide : PAPER.narrow;
    Plotly.relayout(chart, printing ? {width} : {width: null, autosize: true, height: chart.layout.height});
  }
}
addEventListener("beforeprint", () => fit(true));
addEventListener("afterprint", () => fit(false));
