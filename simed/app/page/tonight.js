// What to do now, and the forecast behind it.

import {about, current, news} from "./current.js";
import {appendCharts, bullets, el, fill, find, paragraphs, warnings} from "./dom.js";
import {onSubmit, showFields, showProblems, valuesIn} from "./forms.js";
import {callLatest, drop} from "./server.js";
import {WEEKDAYS, clock} from "./shifts.js";

const form = find("#now"), place = find("#outlook");
let formOf = null;

export async function showTonight() {
  const key = `${current.id} ${current.saved.revision}`;
  if (formOf === key && find(".field", form)) return;
  drop("tonight");
  fill(place);
  const {answer, problems} = await callLatest("tonight-form", "tonight-form", about());
  showProblems(form, problems);
  if (!answer) return;
  formOf = key;
  const now = new Date();
  const given = {day: WEEKDAYS[(now.getDay() + 6) % 7], at: clock(now.getHours()), ...valuesIn(form), absent: [], extended: []};
  showFields(find(".fields", form), answer.map(field => ({...field, value: given[field.key] ?? field.value})));
}

news.addEventListener("left", () => fill(find(".fields", form)));
onSubmit(form, async values => {
  const outcome = await callLatest("tonight", "tonight", about({values})), found = outcome.answer;
  if (!found) {
    fill(place);
    return outcome;
  }
  const {header, rows, chosen} = found.choices;
  fill(place,
    el("h2", found.situation), warnings(found.alerts), el("p", found.answer[0]),
    el("div.card", {id: "advice"}, el("h2", found.decision), paragraphs(found.reasons),
      found.about_the_card && el("p.quiet", found.about_the_card)),
    el("h2", "What was tried"),
    el("div.scroll", el("table", {id: "choices"}, el("tr", paragraphs(header, "th")),
      rows.map((row, number) => el(number === chosen ? "tr.chosen" : "tr", paragraphs(row, "td"))))),
    el("p", found.details.join(" ")));
  appendCharts(place, found.charts);
  place.append(el("details", el("summary", "What is assumed"), bullets(found.assumptions)));
  place.scrollIntoView({behavior: "smooth"});
  return outcome;
});
