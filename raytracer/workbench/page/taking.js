// Copy and the downloads. Each first waits for what the user has just typed or dragged.
import { commitTyping, download, find } from "./dom.js";
import { finished, on, report, request, settled } from "./engine.js";
import { canvas } from "./picture.js";

let panel = null;
on("panel", (latest) => (panel = latest));

// Says how what was just copied or downloaded differs from the image, or why there is nothing.
const showCaveat = (text) => (find("#exported").textContent = text);
addEventListener("pointerdown", () => showCaveat(""));
on("outdated", () => showCaveat(""));

function showDone(button, caveat) {
  showCaveat(caveat);
  button.classList.add("done");
  setTimeout(() => button.classList.remove("done"), 1500);
}

// `ready` resolves to whether the changes could be drawn.
function onClick(button, ready, act) {
  button.onclick = async () => {
    if (button.ariaBusy === "true") return;
    commitTyping();
    button.classList.remove("done");
    button.ariaBusy = "true";
    if ((await ready()) && panel) await act(button).catch(report);
    else showCaveat("Correct the error first, or undo the change that caused it.");
    button.ariaBusy = "false";
  };
}

onClick(find("#copy"), settled, async (button) => {
  if (!panel.options) return showCaveat(panel.caveat || "There are no changes to copy.");
  await navigator.clipboard.writeText(panel.options);
  showDone(button, panel.caveat);
});
onClick(find("#save-scene"), settled, async () => {
  const { name, text, caveat } = await request("scene");
  download(name, new Blob([text], { type: "application/yaml" }));
  showCaveat(caveat);
});
onClick(find("#save-picture"), finished, async () => {
  download(panel.name.replace(/(\.[^.]*)?$/, ".png"), await new Promise((resolve) => canvas.toBlob(resolve)));
});
