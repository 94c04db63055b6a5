// Which part is shown. The address holds it and the department, so a reload keeps both.

import {catchUp, current, inWords, linkTo, news, open} from "./current.js";
import {find, findAll, notify} from "./dom.js";
import {cancelJob, drop, watch} from "./server.js";
import {showDownloads} from "./downloads.js";
import {showDepartment} from "./department.js";
import {discardAfterAReload, hasAnExport} from "./export.js";
import {showRecommend} from "./recommend.js";
import {showRoster} from "./roster.js";
import {showStart} from "./start.js";
import {showTonight} from "./tonight.js";

const PARTS = {
  department: showDepartment, roster: showRoster, recommend: showRecommend, tonight: showTonight,
  away: showDownloads,
};

function asked() {
  const [part, id] = location.hash.slice(1).split("/");
  try {
    return Object.hasOwn(PARTS, part) && id ? [part, decodeURIComponent(id)] : [part];
  } catch {
    return [];
  }
}

function reveal(part) {
  for (const section of findAll("section")) section.hidden = section.id !== part;
  for (const link of findAll("a[data-part]")) {
    if (current.id) link.href = linkTo(link.dataset.part);
    const isHere = link.dataset.part === (Object.hasOwn(PARTS, part) ? part : "department");
    link.ariaCurrent = isHere ? "page" : null;
  }
  document.title = current.saved ? `${current.saved.name}: simed` : "simed";
}

async function route() {
  const [part, id] = asked();
  if (!id) {
    drop("open");
    const isReading = part === "export" && hasAnExport();
    reveal(isReading ? "export" : "start");
    if (!isReading) await showStart();
  } else if (id === current.id) {
    reveal(part);
    PARTS[part]();
  } else {
    for (const section of findAll("section")) section.hidden = true;  // they show another department
    const {problems} = await open(id);
    if (problems) {
      notify(inWords(problems));
      location.replace("#");
    }
  }
}

news.addEventListener("opened", () => asked()[1] === current.id && route());
addEventListener("hashchange", () => {
  scrollTo(0, 0);
  route();
});
addEventListener("focus", () => {
  catchUp();
  watch();
});
// A file that misses its place must not replace the page.
for (const kind of ["dragover", "drop"]) addEventListener(kind, event => event.preventDefault());
find("#notice button").onclick = () => notify("");
find("#job button").onclick = cancelJob;
if (asked()[0] === "export") discardAfterAReload();
route();
watch();
