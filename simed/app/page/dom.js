// Building the page. Text goes in only as text, so no name can become markup.

export const find = (selector, within = document) => within.querySelector(selector);
export const findAll = (selector, within = document) => [...within.querySelectorAll(selector)];

/** `el("p.quiet", {title: "x"}, "text", child)`. A property with a dash is set as an attribute. */
export function el(kind, ...parts) {
  const [tag, ...classes] = kind.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  for (const part of parts.flat(Infinity)) {
    if (part instanceof Node || typeof part === "string") node.append(part);
    else for (const [key, value] of Object.entries(part || {})) {
      if (key.includes("-") || key === "role") node.setAttribute(key, value);
      else node[key] = value;
    }
  }
  return node;
}

export function fill(node, ...children) {
  for (const chart of findAll(".chart", node)) Plotly.purge(chart);
  node.replaceChildren(...children.flat(Infinity).filter(Boolean));
}

export const paragraphs = (sentences, kind = "p") => (sentences || []).map(each => el(kind, each));
export const bullets = sentences => el("ul", paragraphs(sentences, "li"));
export const warnings = (alerts = []) => alerts.map(
  ({level, words}) => el(`p.warning.${level}`, level === "danger" && el("b", "Danger. "), words));
export const button = (words, onclick, kind = "button") => el(kind, {type: "button", onclick}, words);

/** Draws one of the report's charts in a node, in place of any that is there. */
export function drawChart(node, chart, layout = {}) {
  if (!find(".chart", node)) {
    node.append(el("figure", el("h3"), el("div.legend"), el("div.chart", {role: "img"}), el("small")));
  }
  const [title, legend, plot, note] = find("figure", node).children;
  title.textContent = plot.ariaLabel = chart.title;
  note.textContent = chart.note;
  fill(legend, chart.legend.map(pen => {
    const swatch = el(`span.pen.${pen.dash}`);
    swatch.style.borderColor = pen.colour;
    return el("span", swatch, pen.name);
  }));
  layout = {...chart.layout, ...layout};
  plot.style.height = `${layout.height}px`;
  plot.style.minWidth = `${chart.least_width}px`;
  plot.parentNode.style.overflowX = chart.least_width ? "auto" : "";
  Plotly.react(plot, chart.data, layout, {responsive: true, displayModeBar: false});
}

/** A chart takes its width from the page, so it is drawn only once it is on it. */
export function appendCharts(node, charts) {
  const places = charts.map(() => el("div"));
  node.append(el("div.charts", places));
  charts.forEach((chart, place) => drawChart(places[place], chart));
}

export function notify(message) {
  find("#notice").hidden = !message;
  find("#notice span").textContent = message;
}
