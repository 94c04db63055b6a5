// An export: sending it, correcting how it is read, and fitting it.

import {linkTo} from "./current.js";
import {bullets, el, fill, find, findAll, notify, warnings} from "./dom.js";
import {onSubmit, showFields, showProblems, valuesIn} from "./forms.js";
import {callLatest, drop, onJobDone, request, startJob} from "./server.js";

const section = find("#export"), form = find("form", section);
const NONE = "\u0000none";
let files = {}, mostBytes = {}, chosen = {};

export const hasAnExport = () => Boolean(files.export);

const discard = () => Promise.all(["export", "roster"].map(kind => request(`upload/${kind}`, {method: "DELETE"})));

/** The page no longer knows the files, so they go, unless a fit is reading them. */
export async function discardAfterAReload() {
  history.replaceState(null, "", "#");
  const [{problems}] = await discard();
  if (!problems) notify("The page was reloaded, so its copy of the export was deleted. Drop it in again.");
}

export function prepareExport(home) {
  mostBytes = home.most_bytes;
  showFields(find("#naming"), home.export);
}

function nameTheRoster(name) {
  find("[data-field=roster] b", form).textContent = name || "Drop a roster here";
  find("#no-roster").hidden = !name;
}

function begin(upload, name) {
  files = {export: upload};
  nameTheRoster(null);
  find(".file", section).textContent = name;
  for (const node of [find("#rows"), find(".remarks", form), find("#reading")]) fill(node);
  location.hash = "#export";
  return preview();
}

async function send(kind, file, zone) {
  const within = zone.closest("section");
  if (file.size > mostBytes[kind]) {
    const words = `This file is over ${mostBytes[kind] / 1e6} MB. Export fewer months or columns.`;
    return showProblems(within, [[words, [kind]]]);
  }
  const {answer, problems} = await request(`upload/${kind}`, {method: "PUT", body: file});
  showProblems(within, problems);
  if (!answer) return;
  if (kind === "export") return begin(answer, file.name);
  files.roster = answer;
  nameTheRoster(file.name);
  return preview();
}

async function preview(values = valuesIn(form)) {
  form.dataset.read = "no";
  const {answer, problems, dropped} = await callLatest("preview", "preview", {...files, values});
  if (dropped) return;
  if (answer) showPreview(answer);
  showProblems(form, (answer?.problems ?? problems).map(([message, [key]]) => [message, [key ?? "export"]]));
  form.dataset.read = "yes";
}

function showPreview(found) {
  chosen = found.chosen;
  const purposes = name => found.fields.filter(field => chosen[field.key]?.includes(name));
  const cell = (tag, name) => `${tag}${purposes(name).length ? ".used" : ""}`;
  fill(find("#rows"),
    el("tr", found.header.map(name => el(cell("th", name), purposes(name).map(each => el("small", each.label)), name))),
    found.rows.map(row => el("tr", row.map((text, place) => el(cell("td", found.header[place]), text)))));
  const alerts = found.warnings.map((words, place) => ({words, level: found.alerts[place].level}));
  fill(find(".remarks", form), warnings(alerts), bullets(found.notes));
  for (const field of found.fields) {
    if (field.kind === "choice" && field.key !== "arrival" && chosen[field.key]?.length) {
      field.choices[NONE] = "None: ignore that column";
    }
  }
  // What is being typed stays, and so does the cursor.
  const typed = valuesIn(form), focused = document.activeElement.closest("#reading .field")?.dataset.field;
  const isTyped = field => ["text", "number"].includes(field.kind) && field.key in typed;
  showFields(find("#reading"), found.fields.map(each => isTyped(each) ? {...each, value: typed[each.key]} : each));
  if (focused) find(`#reading [data-field=${focused}] :is(input, select)`).focus({preventScroll: true});
}

/** "None" for a purpose means that the column which was taken for it is ignored. */
function readingValues() {
  const values = valuesIn(form);
  for (const key of Object.keys(values).filter(key => values[key] === NONE)) {
    values.ignore.push(...chosen[key]);
    values[key] = "";
  }
  if (values.ignore) values.ignore = values.ignore.filter(name => !Object.values(values).includes(name));
  return values;
}

for (const zone of findAll(".drop")) {
  const kind = zone.parentElement.dataset.field, input = find("input", zone);
  input.onchange = async () => {
    if (input.files[0]) await send(kind, input.files[0], zone);
    input.value = "";
  };
  zone.ondragover = () => zone.classList.add("over");
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = ({dataTransfer}) => {
    zone.classList.remove("over");
    if (dataTransfer.files[0]) send(kind, dataTransfer.files[0], zone);
  };
}
find("#sample").onclick = () => begin("sample", "the simulated export");
find("#reading").onchange = () => preview(readingValues());
find("#no-roster").onclick = async () => {
  await request("upload/roster", {method: "DELETE"});
  delete files.roster;
  nameTheRoster(null);
  preview();
};
find("#discard").onclick = async () => {
  drop("preview");
  const outcomes = await discard();
  if (outcomes[0].problems) return showProblems(form, outcomes[0].problems);
  files = {};
  location.hash = "";
};
onSubmit(form, () => startJob("add-fitted", {...files, values: readingValues()}));
onJobDone("add-fitted", ({answer, problems}) => {
  showProblems(section.hidden ? find("footer") : form, problems);
  if (!answer) return;
  files = {};
  location.hash = linkTo("department", answer);
});
