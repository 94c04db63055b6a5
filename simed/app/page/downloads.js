// The files to take away.

import {about, allSaved, current} from "./current.js";
import {el, fill, find, findAll} from "./dom.js";
import {showProblems} from "./forms.js";
import {callLatest, onJobDone, startJob} from "./server.js";

const section = find("#away");

export function fileLink(kind, name) {
  return `file/${[current.id, kind, name].map(encodeURIComponent).join("/")}`;
}

function row(kind, name, words) {
  const href = fileLink(kind, name);
  return el("li", {"data-name": name}, el("span", words),
    name.endsWith(".html") && el("a", {href, target: "_blank"}, "Open"),
    el("a", {href: `${href}?download`, download: name}, "Download"));
}

export async function showDownloads() {
  for (const list of findAll("ul", section)) fill(list);
  for (const note of findAll(".lacking", section)) note.hidden = true;
  await allSaved();
  const {answer, problems} = await callLatest("downloads", "downloads", about());
  showProblems(section, problems);
  if (!answer) return;
  for (const card of findAll(".card", section)) {
    const rows = card.dataset.kind.split(" ").flatMap(
      kind => Object.entries(answer[kind] ?? {}).map(([name, words]) => row(kind, name, words)));
    fill(find("ul", card), rows);
    find(".lacking", card)?.toggleAttribute("hidden", rows.length > 0);
  }
}

find("#run").onclick = async () => showProblems(section, (await startJob("run", about())).problems);
onJobDone("run", ({problems}) => {
  if (problems || section.hidden) showProblems(section, problems);
  else showDownloads();
});
