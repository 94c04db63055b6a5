// The department that is open, and saving to its file.

import {find, notify} from "./dom.js";
import {call, callLatest} from "./server.js";

/** `id` is its file. `saved` is what the server last said of it. */
export const current = {id: null, saved: null};
/** "left": for another. "opened": all of it is new. "saved": this tab changed it. */
export const news = new EventTarget();
/** By department: the settings that were typed and not yet saved, by their keys. */
export const typedSettings = new Map();
let lastSave = Promise.resolve(), unsaved = 0, isUnreadable = false;

export const linkTo = (part, id = current.id) => `#${part}/${encodeURIComponent(id)}`;
export const about = (values = {}) => ({department: current.id, revision: current.saved?.revision, ...values});
export const allSaved = () => lastSave;
export const isStale = outcome => outcome.problems?.some(([, [key]]) => key === "revision");

export const inWords = problems => problems.map(
  ([message, , file, line]) => (file ? `${file.split(/[\\/]/).pop()}, line ${line}: ` : "") + message).join(" ");

export function showSaved(words) {
  find("#saved").textContent = typedSettings.has(current.id) ? "Settings not saved" : words;
}

export async function open(id) {
  await lastSave;
  const outcome = await callLatest("open", "open", {department: id});
  if (outcome.answer) {
    if (id !== current.id || isUnreadable) notify("");
    if (id !== current.id) news.dispatchEvent(new Event("left"));
    isUnreadable = false;
    Object.assign(current, {id, saved: outcome.answer});
    find("#name").textContent = current.saved.name;
    showSaved("Saved");
    news.dispatchEvent(new Event("opened"));
  }
  return outcome;
}

/** Saves go one at a time, each from the revision that the one before it made. */
export function save(name, valuesNow) {
  const id = current.id;
  unsaved++;
  showSaved("Saving…");
  lastSave = lastSave.then(async () => {
    const values = id === current.id && valuesNow();
    const outcome = values ? await call(name, about(values)) : {dropped: true};
    if (outcome.answer) Object.assign(current.saved, outcome.answer);
    if (!--unsaved && !outcome.dropped) showSaved(outcome.answer ? "Saved" : "Nothing changed");
    if (outcome.answer) news.dispatchEvent(new CustomEvent("saved", {detail: name}));
    if (outcome.problems && !isStale(outcome)) catchUp();  // the file itself may be at fault
    if (!isStale(outcome)) return outcome;
    notify(outcome.problems[0][0]);
    open(id);
    return {dropped: true};
  });
  return lastSave;
}

/** Another tab, or an editor, may have changed the file meanwhile. */
export async function catchUp() {
  const {id, saved} = current, known = saved?.revision;
  if (!id || unsaved) return;
  const {answer, problems} = await call("revision", {department: id});
  if (unsaved || id !== current.id || known !== current.saved.revision) return;
  if (problems) {
    isUnreadable = true;
    notify(inWords(problems));
  } else if (answer && (answer !== known || isUnreadable)) await open(id);
}

addEventListener("beforeunload", event => (unsaved || typedSettings.size) && event.preventDefault());
