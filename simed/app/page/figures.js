// The figures of the roster that is saved: a quick answer, and then the full one.

import {about, catchUp, isStale} from "./current.js";
import {drawChart, el, fill, find, paragraphs, warnings} from "./dom.js";
import {callLatest, drop} from "./server.js";

const section = find("#roster");

function tile(each) {
  const mood = each.is_better === null ? "" : each.is_better ? ".better" : ".worse";
  const interval = each.change
    ? `today ${each.today}${each.change_interval && `; change ${each.change_interval}`}`
    : each.interval;
  return el("div.tile", {"data-metric": each.metric}, el("small", each.label), el("b", each.value),
            each.change && el(`span.change${mood}`, each.change), el("small", interval));
}

/** Those shown are for an earlier roster, and any on their way are too. */
export function outdateFigures() {
  drop("roster");
  section.dataset.figures = "old";
}

export async function refreshFigures() {
  outdateFigures();
  for (const name of ["first-figures", "figures"]) {
    const outcome = await callLatest("roster", name, about()), found = outcome.answer;
    if (isStale(outcome)) return catchUp();
    if (outcome.problems) {
      section.dataset.figures = "none";
      fill(find("#verdict"), paragraphs(outcome.problems.map(([message]) => message), "p.problem"));
      for (const id of ["#tiles", "#waits", "#method"]) fill(find(id));
    }
    if (!found) return;
    fill(find("#tiles"), found.tiles.map(tile));
    fill(find("#verdict"), paragraphs(found.sentences), warnings(found.alerts));
    drawChart(find("#waits"), found.chart, {height: 260});
    find("#method").textContent = `${found.is_final ? "" : "Refining. So far: "}${found.method}`;
    section.dataset.figures = found.is_final ? "final" : "first";
    if (found.is_final) return;
  }
}
