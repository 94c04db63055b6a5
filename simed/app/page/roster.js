// Trying a roster: the draft, its history, and its versions.

import {about, allSaved, current, linkTo, news, save} from "./current.js";
import {button, drawChart, el, fill, find} from "./dom.js";
import {outdateFigures, refreshFigures} from "./figures.js";
import {onSubmit, showProblems} from "./forms.js";
import {showShift} from "./inspector.js";
import {callLatest} from "./server.js";
import {EVERY_DAY, WEEKDAYS, asDraft, fromDraft, inTheRowsOf, newShift, withChange} from "./shifts.js";
import {Timeline} from "./timeline.js";

const section = find("#roster"), dayMenu = find("#day");
const MOST_UNDOS = 100;
let draft = null, lastSaved = null, chosen = null, undos = [], redos = [], figuresOf = null;
let drawn = null;

const day = () => dayMenu.selectedIndex ? dayMenu.selectedIndex - 1 : null;
const shiftOf = id => draft.shifts.find(shift => shift.id === id);
const say = words => (find("#move").textContent = words);
const timeline = new Timeline(find("#timeline"), {
  choose: id => {
    chosen = id;
    drawInspector();
  },
  change,
  lock,
});

function change(id, fields) {
  if (shiftOf(id).locked) return say("This shift is locked.");
  edit({...draft, shifts: withChange(draft.shifts, id, fields, day())});
}

function lock(id) {
  edit({...draft, shifts: withChange(draft.shifts, id, {locked: !shiftOf(id).locked})});
}

function edit(next) {
  undos = [...undos.slice(1 - MOST_UNDOS), draft];
  redos = [];
  return adopt(next);
}

/** Shows a draft at once, and saves it. One that is refused is taken back. */
async function adopt(next) {
  draft = next;
  say("");
  showProblems(find("#timeline"));
  outdateFigures();
  figuresOf = null;
  drawDraft();
  const {answer, problems} = await save("save-draft", () => draft === next && {draft: asDraft(next)});
  if (answer) lastSaved = next;
  if (draft !== next || !(answer || problems)) return;
  if (problems) {
    draft = lastSaved;
    if (undos.includes(draft)) undos.length = undos.lastIndexOf(draft);
    showProblems(section, problems.map(([message]) => [message, ["timeline"]]));
  }
  showRoster();
}

function travel(from, to) {
  if (!from.length) return;
  to.push(draft);
  adopt(from.pop());
}

function drawDraft() {
  drawn = draft;
  const shown = draft.shifts.filter(shift => day() === null || shift.days.includes(day()));
  if (!shown.some(shift => shift.id === chosen)) chosen = null;
  timeline.draw(shown, current.saved.providers, chosen);
  drawInspector();
  find("#undo").disabled = !undos.length;
  find("#redo").disabled = !redos.length;
}

function drawInspector() {
  showShift(shiftOf(chosen), current.saved.providers, {
    change: fields => change(chosen, fields),
    setDays: days => edit({...draft, shifts: withChange(draft.shifts, chosen, {days})}),
    lock: () => lock(chosen),
  });
}

/** What the server said of the saved draft. */
function drawSketch() {
  const {sketch, versions, today} = current.saved;
  const isToday = sketch.is_today;
  find("#change").textContent = sketch.change || `These are the shifts of '${today}', today's roster.`;
  find("#extras").hidden = !sketch.extras.length;
  find("#extras span").textContent = `With ${sketch.extras.join(" and ")}.`;
  find("#extras button").hidden = find("#make-today").hidden = find("#reset").disabled = isToday;
  drawChart(find("#capacity"), sketch.chart, {height: 180, margin: {l: 52, r: 22, t: 6, b: 10}});
  fill(find("#versions"), versions.map(name => el("li", el("span", name),
    button("Open", () => openVersion(name), "button.link"),
    button("Remove", () => removeVersion(name), "button.link"))));
}

export function showRoster() {
  if (section.hidden) return;
  if (drawn !== draft) drawDraft();  // or else a drag that has begun would end
  if (draft !== lastSaved) return;  // its save will come back here
  drawSketch();
  if (figuresOf !== current.saved.revision) refreshFigures();
  figuresOf = current.saved.revision;
}

/** Asks for a draft in place of the figures, which are asked for again if none comes. */
async function ask(name, values, words) {
  await allSaved();
  say(words);
  figuresOf = null;
  const {answer, problems, dropped} = await callLatest("roster", name, about(values));
  if (dropped) return null;
  say("");
  showProblems(section, problems?.map(([message]) => [message, ["timeline"]]));
  if (!answer) showRoster();
  return answer;
}

async function openVersion(plan) {
  const found = await ask("version", {plan}, `Opening '${plan}'…`);
  if (found) edit(fromDraft(found));
}

async function removeVersion(version) {
  if (!confirm(`Remove '${version}' from the file? This cannot be undone.`)) return;
  showProblems(section, (await save("remove-version", () => ({version}))).problems);
  showRoster();
}

export function openInTheTimeline(found) {
  edit(fromDraft(found));
  location.hash = linkTo("roster");
}

news.addEventListener("saved", ({detail}) => {
  if (detail === "save-settings") drawn = null;  // there may be a new type
});
news.addEventListener("left", () => (dayMenu.selectedIndex = 0));
news.addEventListener("opened", () => {
  draft = lastSaved = fromDraft(current.saved.draft);
  [undos, redos, chosen, figuresOf] = [[], [], null, null];
  outdateFigures();
  showProblems(section);
  say("");
});

fill(dayMenu, ["every day", ...WEEKDAYS].map(name => el("option", name)));
dayMenu.onchange = () => {
  drawDraft();
  say(day() === null ? "" : `A change now applies only to the shift that starts on ${dayMenu.value}.`);
};
find("#undo").onclick = () => travel(undos, redos);
find("#redo").onclick = () => travel(redos, undos);
find("#reset").onclick = () => openVersion(current.saved.today);
find("#add").onclick = () => {
  const {hours, provider} = shiftOf(chosen) ?? draft.shifts[0] ?? {hours: 8, provider: "physician"};
  const shift = newShift({start_hour: 12, hours, provider, days: day() === null ? EVERY_DAY : [day()]});
  chosen = shift.id;
  edit({...draft, shifts: [...draft.shifts, shift]});
  find("#timeline .chosen").focus();
};
find("#next-move").onclick = async () => {
  const found = await ask("next-move", {}, "Looking for the best move…");
  if (!found) return;
  const [next, sentence] = found, after = inTheRowsOf(draft.shifts, fromDraft(next));
  if (JSON.stringify(asDraft(after)) === JSON.stringify(asDraft(draft))) showRoster();
  else edit(after);
  say(sentence);
};
find("#extras button").onclick = async () => {
  const today = await ask("version", {plan: current.saved.today}, "");
  if (today) edit({...draft, extras: today.extras});
};
find("#make-today").onclick = async () => {
  if (!confirm("Compare everything with this roster from now on? The old one stays as a version.")) return;
  showProblems(section, (await save("make-today", () => ({}))).problems);
  showRoster();
};
onSubmit(find("#keep"), async () => {
  const input = find("#keep input"), outcome = await save("keep-version", () => ({version: input.value}));
  if (outcome.answer) input.value = "";
  showRoster();
  return outcome;
});
addEventListener("keydown", event => {
  const isTyping = event.target.matches("input:not([type=checkbox])");
  if (section.hidden || isTyping || !(event.ctrlKey || event.metaKey)) return;
  const key = event.key.toLowerCase();
  if (key !== "z" && key !== "y") return;
  event.preventDefault();
  if (key === "y" || event.shiftKey) travel(redos, undos);
  else travel(undos, redos);
});
