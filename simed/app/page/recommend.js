// The recommendation: asking for one, and showing it.

import {about, allSaved, current} from "./current.js";
import {appendCharts, button, el, fill, find, warnings} from "./dom.js";
import {onSubmit, showFields, showProblems} from "./forms.js";
import {openInTheTimeline} from "./roster.js";
import {call, callLatest, onJobDone, startJob} from "./server.js";
import {fileLink, showDownloads} from "./downloads.js";

const form = find("#terms"), place = find("#proposals");

function opener(plan, words, kind) {
  return button(words, async () => {
    const {answer, problems} = await call("option", about({plan}));
    showProblems(form, problems);
    if (answer) openInTheTimeline(answer);
  }, kind);
}

function proposal(each, place) {
  const facts = {Gain: each.gain, Cost: each.cost, "Worse off": each.worse_off};
  return el("div.proposal", el("h3", `${place + 1}. ${each.change}`),
    el("dl", Object.entries(facts).map(([term, words]) => [el("dt", term), el("dd", words)])),
    warnings(each.alerts), opener(each.plan, "Open in the timeline"));
}

function optionsTable(options) {
  return el("div.scroll", el("table",
    el("tr", ["Option", "Minutes saved", "Cost a day", "Verdict", ""].map(words => el("th", words))),
    options.map(each => el("tr", el("th", each.plan, el("small", each.change)),
      el("td.whole", each.saved, el("small", each.range)), el("td.whole", each.cost), el("td", each.verdict),
      el("td", opener(each.plan, "Open", "button.link"))))));
}

export async function showRecommend() {
  if (!find(".field", form)) showFields(find(".fields", form), current.saved.terms);
  if (place.dataset.of !== current.id) fill(place);
  await allSaved();
  const {answer: page, problems, dropped} = await callLatest("recommendation", "recommendation", about());
  if (dropped) return;
  showProblems(form, problems);
  place.dataset.of = current.id;
  if (!page) return fill(place);
  const titled = (title, sentences) => sentences.length > 0 && el("p", el("b", `${title} `), sentences.join(" "));
  fill(place, el("h1", page.headline), el("p", page.lead.join(" ")), warnings(page.alerts),
    page.proposals.map(proposal), titled("Also tried.", page.others), titled("How far to trust it.", page.trust),
    titled("Assumed.", page.terms),
    page.is_current && el("p", el("a", {href: fileLink("recommendation", "report.html"), target: "_blank"}, "The whole report, with the evidence")),
    el("h2", "Every option"), optionsTable(page.options));
  appendCharts(place, [page.chart]);
}

onSubmit(form, async values => {
  await allSaved();
  const checked = await call("check-terms", about({values}));
  return checked.problems ? checked : startJob("recommend", about({values}));
});
onJobDone("recommend", async (outcome, department) => {
  const isHere = department === current.id && !find("#recommend").hidden;
  showProblems(isHere ? form : find("footer"), outcome.problems);
  if (!find("#away").hidden) showDownloads();
  if (!isHere || !("answer" in outcome)) return;
  await showRecommend();
  scrollTo(0, 0);
});
