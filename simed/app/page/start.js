// The first page: a department from an export, from typed numbers, or from an example.

import {linkTo} from "./current.js";
import {el, fill, find} from "./dom.js";
import {prepareExport} from "./export.js";
import {onSubmit, showFields, showProblems} from "./forms.js";
import {call} from "./server.js";

const section = find("#start");

function goTo(outcome, part) {
  if (outcome.answer) location.hash = linkTo(part, outcome.answer);
  return outcome;
}

export async function showStart() {
  const {answer: home, problems} = await call("home");
  showProblems(section, problems);
  if (!home) return;
  const known = Object.entries(home.departments);
  find("#known").hidden = !known.length;
  fill(find("#known .choices"), known.map(
    ([id, name]) => el("a.button", {href: linkTo("roster", id)}, name, el("small", id))));
  fill(find("#examples .choices"), Object.entries(home.examples).map(([example, words]) => {
    const add = async ({currentTarget}) => {
      currentTarget.disabled = true;
      showProblems(section, goTo(await call("add-example", {example}), "roster").problems);
      currentTarget.disabled = false;
    };
    return el("button", {type: "button", onclick: add}, words, el("small", example));
  }));
  if (!find("#typed .field")) showFields(find("#typed .fields"), home.typed);
  find("#folder").textContent = home.folder;
  prepareExport(home);
}

onSubmit(find("#typed"), async values => goTo(await call("add-typed", {values}), "department"));
