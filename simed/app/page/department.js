// What the fit found, how well it predicts, and the costs, beds and targets.

import {about, current, open, save, showSaved, typedSettings} from "./current.js";
import {appendCharts, bullets, el, fill, find, notify, warnings} from "./dom.js";
import {onSubmit, showFields, showProblems, valuesIn} from "./forms.js";
import {onJobDone, startJob} from "./server.js";
import {fileLink} from "./downloads.js";

const form = find("#settings");

export function showDepartment() {
  const {name, basis, settings, assumptions, can_calibrate: canCalibrate} = current.saved;
  find("#department h1").textContent = name;
  showBasis(basis ?? {});
  const typed = typedSettings.get(current.id) ?? {};
  showFields(find(".fields", form), settings.map(field => ({...field, value: typed[field.key] ?? field.value})));
  find("#calibrate").hidden = !canCalibrate;
  find("#assumed").hidden = !assumptions.length;
  fill(find("#assumed div"), bullets(assumptions));
}

function showBasis({alerts, findings, notes, sentences, verdict, charts = []}) {
  const more = (name, words) => el("p", el("a", {href: fileLink("fit", name), target: "_blank"}, words));
  fill(find("#basis"), warnings(alerts), el("div.pair",
    findings && el("div", el("h2", "What the export shows"), bullets(findings),
      el("details", el("summary", "How it was read"), bullets(notes)), more("fit.html", "The whole fit")),
    sentences?.length > 0 && el("div", el("h2", "How well the model predicts"), el("p", el("b", sentences.join(" "))),
      verdict && [bullets(verdict), more("validation.html", "Every check")])));
  appendCharts(find("#basis"), charts.slice(0, 2));
}

async function saveSettings(values) {
  const id = current.id, outcome = await save("save-settings", () => ({values}));
  if (outcome.answer) {
    typedSettings.delete(id);
    showSaved("Saved");
    showDepartment();
  }
  return outcome;
}

onSubmit(form, saveSettings);
form.oninput = () => {
  const values = valuesIn(form);
  const changed = current.saved.settings.filter(({key, value}) => `${values[key]}` !== `${value}`);
  if (changed.length) typedSettings.set(current.id, Object.fromEntries(changed.map(({key}) => [key, values[key]])));
  else typedSettings.delete(current.id);
  showSaved("Saved");
};
find("#calibrate").onclick = async () => {
  const outcome = await saveSettings(valuesIn(form));
  showProblems(form, (outcome.answer ? await startJob("calibrate", about()) : outcome).problems);
};
onJobDone("calibrate", async ({answer, problems}, department) => {
  showProblems(form, problems);
  if (!answer || department !== current.id) return;
  await open(department);
  notify(answer.join(" ") || "The model now matches today's wait.");
});
