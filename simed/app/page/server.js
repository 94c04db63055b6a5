// Asking the server. Every request gives an outcome: an `answer`, or `problems`, or `dropped`.

import {find, notify} from "./dom.js";

const GONE = "The app has stopped. All that was shown as saved is kept. Start it again, and open its new link.";
const TAB = crypto.randomUUID();
const JOB_NAMES = {
  "add-fitted": "Fitting", calibrate: "Matching", recommend: "Recommending", run: "Preparing the report",
};
const newest = new Map();
const whenDone = new Map();
let underWay = 0, watching = false, watched = null;

export async function request(path, options = {}) {
  try {
    return await (await fetch(path, options)).json();
  } catch {
    return {problems: [[GONE, []]]};
  }
}

export async function call(name, values = {}) {
  underWay++;
  setTimeout(() => underWay && watch(), 1500);
  const outcome = await request(`call/${name}`, {method: "POST", body: JSON.stringify(values)});
  if (!--underWay) find("#waiting").hidden = true;
  return outcome;
}

/** As `call`, but a later call on the same topic drops this one, however their answers cross. */
export async function callLatest(topic, name, values) {
  const ticket = drop(topic);
  const outcome = await call(name, {...values, topic: `${TAB} ${topic}`});
  return newest.get(topic) === ticket ? outcome : {dropped: true};
}

export function drop(topic) {
  newest.set(topic, {});
  return newest.get(topic);
}

/** `handle` gets the outcome and department of any such job, even one begun before a reload. */
export function onJobDone(name, handle) {
  whenDone.set(name, handle);
}

export async function startJob(name, values) {
  const outcome = await call(name, values);
  if (outcome.answer) {
    showJob(outcome.answer);
    watch();
  }
  return outcome;
}

export async function cancelJob() {
  showJob((await request("cancel", {method: "POST"})).answer?.job);
}

/** Shows progress for as long as a job, or a slow call, goes on. */
export async function watch() {
  if (watching) return;
  watching = true;
  do {
    const {answer} = await request("activity");
    showJob(answer?.job);
    const [task, , status] = (underWay && answer?.helper) || [];
    find("#waiting").hidden = !task;
    find("#waiting").textContent = `${task}… ${status}`;
    await new Promise(resume => setTimeout(resume, 400));
  } while (watched !== null || underWay);
  watching = false;
}

let lastFinished = 0;

function showJob(job) {
  if (job && job.number < (watched ?? lastFinished + 1)) return;  // news that was overtaken
  const bar = find("#job"), wasWatched = job && job.number === watched;
  bar.hidden = !job || Boolean(job.outcome);
  watched = bar.hidden ? null : job.number;
  if (job?.outcome) {
    lastFinished = job.number;
    if (!wasWatched) return;
    notify("");  // it may say that this job is in the way
    whenDone.get(job.name)(job.outcome, job.department);
  } else if (job) {
    const [task, done, status] = job.progress || [];
    find("b", bar).textContent = JOB_NAMES[job.name];
    if (task) find("span", bar).textContent = `${task} ${status}`;
    else if (!wasWatched) find("span", bar).textContent = "Starting";
    if (done) find("progress", bar).value = done;
    else find("progress", bar).removeAttribute("value");
  }
}
