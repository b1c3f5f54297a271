// Keeps this tab's draft: in the tab, for reload and Back, and on the server's disk, for a new tab or a new run.
import { commitTyping, find, make } from "./dom.js";
import { currentChoices, hasChanges, learn, replaced, useChoices } from "./edits.js";
import { on, request, watchFiles } from "./engine.js";
import { restore, steps } from "./history.js";
import { state } from "./state.js";
import { open, openTab } from "./tabs.js";

const MOST_BYTES = 60_000; // a closing page may send 64 KiB, so the oldest steps are left out
const PAUSE = 100; // milliseconds between saves
let scene = null; // the server's key for the scene's file, once the draft is open
let tab = crypto.randomUUID();
let saved = null; // the steps that the server has
let saving = false;

const post = (name, options) => fetch(`drafts/${tab}/${name}`, { method: "POST", ...options }).then((response) => response.json());

function notify(...parts) {
  find("#notice").hidden = !parts.length;
  find("#notice p").replaceChildren(...parts);
}

function draft(kept = 100) {
  const { past, present, future } = steps;
  const latest = (list) => list.slice(Math.max(list.length - kept, 0));
  const view = { choices: currentChoices(), panel: openTab(), wipe: find("#wipe").value, fill: find("#fill").ariaPressed };
  const whole = { changed: hasChanges(present), steps: { past: latest(past), present, future: latest(future) }, replaced, view };
  return kept && JSON.stringify(whole).length > MOST_BYTES ? draft(kept >> 1) : whole;
}

// A duplicated tab gets a copy of this, finds it `inUse`, and so takes an id of its own.
function keepInTab(inUse) {
  try {
    sessionStorage.setItem(scene, JSON.stringify({ tab, inUse, draft: draft() }));
  } catch {} // storage is switched off, and the server's copy serves
}

function keptInTab(key) {
  try {
    return JSON.parse(sessionStorage.getItem(key));
  } catch {
    return null;
  }
}

const isUnsaved = () => saved !== JSON.stringify(steps) && (steps.past.length || steps.future.length || hasChanges(steps.present));

async function save() {
  if (saving || !scene) return;
  for (saving = true; isUnsaved(); await new Promise((resolve) => setTimeout(resolve, PAUSE))) {
    saved = JSON.stringify(steps);
    keepInTab(true);
    const { error } = await post("save", { body: JSON.stringify(draft()) }).catch(() => ({ error: "The server did not take them." }));
    if (error) {
      notify(`Your latest changes will last only as long as this tab. ${error}`);
      saved = null;
      break;
    }
  }
  saving = false;
}

function announce({ draft, time, others }) {
  const when = new Date(1000 * time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const back = draft?.changed ? [`Your changes of ${when} are back. Reset shows the file as it is. `] : [];
  const link = make("a", { href: "./", target: "_blank", rel: "noopener" }, "Open them in a new tab");
  notify(...back, ...(others ? ["Another tab's changes are kept too. ", link] : []));
}

async function openDraft(key) {
  const own = keptInTab(key);
  if (own && !own.inUse) tab = own.tab;
  if (own) return own.draft;
  const adopted = await post("adopt");
  announce(adopted);
  saved = JSON.stringify(adopted.draft?.steps);
  return adopted.draft;
}

function useView({ choices, panel, wipe }) {
  useChoices(choices);
  open(panel);
  find("#wipe").value = wipe;
}

// Moves the changes to where their things are in the saved file.
function follow(news) {
  if (news.stopped || news.edition === state.edition) return;
  const choices = currentChoices();
  learn(news);
  restore(steps.present, () => useChoices(choices));
}

export async function start() {
  const news = await fetch("news").then((response) => response.json());
  const kept = await openDraft(news.scene);
  learn(news);
  // A new draft starts with the material in the middle of the image.
  if (!kept) state.selection = (await request("pick").catch(() => ({}))).selection ?? state.selection;
  Object.assign(steps, kept?.steps);
  Object.assign(replaced, kept?.replaced);
  scene = news.scene;
  restore(steps.present, () => kept && useView(kept.view));
  if (kept?.view.fill === "true") find("#fill").click();
  keepInTab(true);
  on("news", follow);
  watchFiles(tab);
}

on("recorded", save);
on("noted", () => {
  saved = null;
  save();
});
find("#reset").addEventListener("click", () => notify());
find("#notice button").onclick = () => notify();
addEventListener("pagehide", () => {
  if (!scene) return;
  commitTyping();
  keepInTab(false);
  if (saving || isUnsaved()) post("save", { body: JSON.stringify(draft()), keepalive: true }).catch(() => {});
});
// A page that the browser kept for Back has missed the news, and may have lost its server.
addEventListener("pageshow", (event) => event.persisted && location.reload());
