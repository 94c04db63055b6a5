// The fields of the chosen shift, for those who would rather pick than drag.

import {button, el, fill, find} from "./dom.js";
import {LONGEST, SHORTEST, STEP, WEEKDAYS, clock} from "./shifts.js";

const form = find("#shift");

function steps(from, to, also) {
  const all = Array.from({length: (to - from) / STEP + 1}, (_, place) => from + place * STEP);
  return [...new Set([...all, also])].sort((one, other) => one - other);
}

/** `on` has `change(fields or null)`, `setDays(days)` and `lock()`. */
export function showShift(shift, providers, on) {
  if (!shift) return fill(form, el("span.quiet", "Drag a shift to move it, or an end to stretch it. Click it to set its days, or to lock or remove it."));
  const focused = form.contains(document.activeElement) && document.activeElement.name;
  const disabled = shift.locked;
  const menu = (name, words, values, text) => el("label", `${words} `, el("select",
    {name, disabled, onchange: ({target}) => on.change({[name]: values[target.selectedIndex]})},
    values.map(value => el("option", {selected: value === shift[name]}, text(value)))));
  const tick = (name, words, checked, more) => el("label", el("input", {type: "checkbox", name, checked, ...more}), words);
  const toggled = day => shift.days.includes(day) ? shift.days.filter(each => each !== day) : [...shift.days, day].sort();
  fill(form,
    menu("start_hour", "From", steps(0, 24 - STEP, shift.start_hour), clock),
    menu("hours", "to", steps(SHORTEST, LONGEST, shift.hours), hours => `${clock(shift.start_hour + hours)} (${+hours.toFixed(2)} h)`),
    providers.length > 1 && menu("provider", "as", providers, String),
    el("span", WEEKDAYS.map((name, day) => tick(name, `${name} `, shift.days.includes(day), {
      disabled: disabled || !toggled(day).length, onchange: () => on.setDays(toggled(day))}))),
    tick("locked", "Lock", shift.locked, {onchange: on.lock}),
    Object.assign(button("Remove", () => on.change(null)), {disabled}));
  if (focused) form.elements[focused]?.focus();
}
