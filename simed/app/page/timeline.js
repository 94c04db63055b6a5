// Draws the shifts, and turns the pointer and the keys into changes.

import {el, fill, find} from "./dom.js";
import {STEP, clock, label, moved} from "./shifts.js";

const COLOURS = ["#0072b2", "#00805d", "#a8477f", "#8a5a00", "#332288", "#882255"];
const percent = hours => `${hours / 24 * 100}%`;

/** A shift that passes midnight is drawn in two pieces. The longer has its label. */
function bars(shift) {
  const first = Math.min(shift.hours, 24 - shift.start_hour), rest = Math.min(24, shift.hours - first);
  const words = label(shift) + (shift.locked ? " locked" : "");
  const bar = (kind, from, hours, hasLabel, ends) => {
    const node = el(kind, {title: words}, hasLabel && words, ends.map(end => el("span.end", {"data-end": end})));
    Object.assign(node.style, {left: percent(from), width: percent(hours)});
    return node;
  };
  if (rest < 1e-6) return [bar("div.bar", shift.start_hour, first, true, ["start", "finish"])];
  return [bar("div.bar.cut", shift.start_hour, first, first >= rest, ["start"]),
          bar("div.bar.carried", 0, rest, first < rest, ["finish"])];
}

export class Timeline {
  /** `on` has `choose(id)`, `change(id, fields or null)` and `lock(id)`. */
  constructor(node, on) {
    this.node = node;
    this.on = on;
    this.lanes = el("div.lanes", {role: "listbox", "aria-label": "Shifts"});
    node.append(el("div.hours", [0, 3, 6, 9, 12, 15, 18, 21, 24].map(hour => {
      const mark = el("span", hour === 24 ? "24:00" : clock(hour));
      mark.style.left = percent(hour);
      return mark;
    })), this.lanes);
  }

  draw(shifts, providers, chosen) {
    const hadFocus = this.lanes.contains(document.activeElement);
    const isChosenShown = shifts.some(shift => shift.id === chosen);
    const rows = providers.map((provider, place) => {
      const own = shifts.filter(shift => shift.provider === provider);
      return [providers.length > 1 && own.length > 0 && el("div.type", provider),
              own.map(shift => this.row(shift, COLOURS[place % COLOURS.length], shift.id === chosen))];
    });
    fill(this.lanes, rows);
    const wayIn = find(isChosenShown ? ".chosen" : ".shift", this.lanes);
    if (wayIn) wayIn.tabIndex = 0;
    if (hadFocus) wayIn?.focus({preventScroll: true});
  }

  row(shift, colour, isChosen) {
    const name = `${shift.provider} ${label(shift)}${shift.locked ? " locked" : ""}`;
    const row = el("div.shift", {role: "option", tabIndex: -1, "aria-label": name, "aria-selected": isChosen,
                                 "data-id": shift.id}, bars(shift));
    row.classList.toggle("chosen", isChosen);
    row.classList.toggle("locked", shift.locked);
    row.style.setProperty("--colour", colour);
    row.onfocus = () => this.choose(row, shift);
    row.onpointerdown = event => this.drag(event, row, shift);
    row.onkeydown = event => this.press(event, row, shift);
    return row;
  }

  /** Without drawing again, which would end a drag. */
  choose(row, shift) {
    for (const each of this.lanes.querySelectorAll(".shift")) {
      each.classList.toggle("chosen", each === row);
      each.ariaSelected = String(each === row);
      each.tabIndex = each === row ? 0 : -1;
    }
    this.on.choose(shift.id);
  }

  drag(down, row, shift) {
    row.focus({preventScroll: true});
    if (shift.locked || down.button !== 0 || !down.target.closest(".bar")) return;
    const part = down.target.dataset.end ?? "whole", anHour = this.lanes.clientWidth / 24;
    let by = 0;
    row.setPointerCapture(down.pointerId);
    row.onpointermove = ({clientX}) => {
      const now = Math.round((clientX - down.clientX) / anHour / STEP) * STEP;
      if (now === by) return;
      by = now;
      // The bar that was touched must stay in the page, or a finger's drag would end.
      for (const bar of [...row.children]) bar.contains(down.target) ? (bar.hidden = true) : bar.remove();
      row.append(...bars({...shift, ...moved(shift, part, by)}));
    };
    row.onpointerup = row.onpointercancel = ({type}) => {
      row.onpointermove = row.onpointerup = row.onpointercancel = null;
      if (by && type === "pointerup") this.on.change(shift.id, moved(shift, part, by));
      else fill(row, bars(shift));
    };
  }

  press(event, row, shift) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const rows = [...this.lanes.querySelectorAll(".shift")];
    const step = by => this.on.change(shift.id, moved(shift, event.shiftKey ? "finish" : "whole", by));
    const remove = () => this.on.change(shift.id, null), lock = () => this.on.lock(shift.id);
    const action = {
      ArrowLeft: () => step(-STEP),
      ArrowRight: () => step(STEP),
      ArrowUp: () => rows[rows.indexOf(row) - 1]?.focus(),
      ArrowDown: () => rows[rows.indexOf(row) + 1]?.focus(),
      Delete: remove, Backspace: remove, l: lock, L: lock,
    }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }
}
