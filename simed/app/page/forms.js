// Forms, from the fields that the server describes.

import {el, fill, find, findAll, notify} from "./dom.js";

const FOLDED = ["More ways to read the file", "Add a type of provider"];
let made = 0;

function control(field, id) {
  const options = Object.entries(field.choices);
  switch (field.kind) {
    case "choice":
      return el("select", {id}, options.map(
        ([value, words]) => el("option", {value, selected: value === field.value}, words)));
    case "several":
      return options.map(([value, words]) => el(
        "label", el("input", {type: "checkbox", value, checked: field.value.includes(value)}), " ", words));
    case "flag":
      return el("input", {id, type: "checkbox", checked: field.value});
    default:
      return el("input", {id, value: field.value, autocomplete: "off",
                          inputMode: field.kind === "number" ? "decimal" : "text"});
  }
}

function fieldNode(field) {
  const id = `field-${++made}`;
  const label = field.kind === "several" ? el("span.label", field.label) : el("label", {htmlFor: id}, field.label);
  const kind = `div.field.${field.kind}${field.key === "shifts" ? ".long" : ""}`;
  return el(kind, {"data-field": field.key, "data-kind": field.kind},
            label, control(field, id), field.hint && el("small", field.hint));
}

export function showFields(node, fields) {
  const wasOpen = findAll("details[open] summary", node).map(each => each.textContent);
  fill(node, [...new Set(fields.map(field => field.group))].map(title => {
    const group = el("div.group", fields.filter(field => field.group === title).map(fieldNode));
    if (FOLDED.includes(title)) return el("details", {open: wasOpen.includes(title)}, el("summary", title), group);
    return el("fieldset", title && el("legend", title), group);
  }));
}

export function valuesIn(form) {
  return Object.fromEntries(findAll(".field", form).map(node => {
    const input = find("input, select", node);
    const ticked = findAll("input:checked", node).map(each => each.value);
    const value = {several: ticked, flag: ticked.length > 0}[node.dataset.kind] ?? input.value;
    return [node.dataset.field, value];
  }));
}

/** Puts each problem beside its field, or else at the foot of the window. None clears them. */
export function showProblems(within, problems = []) {
  for (const node of findAll(".problem", within)) node.remove();
  for (const node of findAll("[aria-invalid]", within)) node.removeAttribute("aria-invalid");
  for (const [message, [key]] of problems) {
    const field = findAll("[data-field]", within).find(node => node.dataset.field === key);
    if (!field) {
      notify(message);
      continue;
    }
    field.append(el("p.problem", {role: "alert"}, message));
    find("input, select", field)?.setAttribute("aria-invalid", "true");
    field.closest("details")?.setAttribute("open", "");
    field.scrollIntoView({block: "nearest"});
  }
}

/** `send` takes the values and gives an outcome. A second press meanwhile does nothing. */
export function onSubmit(form, send) {
  form.addEventListener("submit", async event => {
    event.preventDefault();
    if (form.ariaBusy) return;
    form.ariaBusy = "true";
    notify("");
    showProblems(form);
    try {
      showProblems(form, (await send(valuesIn(form)))?.problems);
    } finally {
      form.ariaBusy = null;
    }
  });
}
