// The department that is open, and saving to its file.

import {find, notify} from "./dom.js";
import {call, callLatest} from "./server.js";

/** `id` is its file. `saved` is what the server last said of it. */
export const current = {id: null, saved: null};
/** "opened": all of it is new. "saved": this tab changed it. */
export const news = new EventTarget();
let lastSave = Promise.resolve(), unsaved = 0;

export const linkTo = (part, id = current.id) => `#${part}/${encodeURIComponent(id)}`;
export const about = (values = {}) => ({department: current.id, revision: current.saved?.revision, ...values});
export const allSaved = () => lastSave;
export const isStale = outcome => outcome.problems?.some(([, [key]]) => key === "revision");

function showSaved(words) {
  find("#saved").textContent = words;
}

export async function open(id) {
  await lastSave;
  const outcome = await callLatest("open", "open", {department: id});
  if (outcome.answer) {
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
    if (!--unsaved && !outcome.dropped) showSaved(outcome.answer ? "Saved" : "Not saved");
    if (outcome.answer) news.dispatchEvent(new CustomEvent("saved", {detail: name}));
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
  const {answer} = await call("revision", {department: id});
  const isAsItWas = !unsaved && id === current.id && known === current.saved.revision;
  if (answer && answer !== known && isAsItWas) await open(id);
}

addEventListener("beforeunload", event => unsaved && event.preventDefault());
