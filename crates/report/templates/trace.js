"use strict";
/** @type {(id: string) => HTMLElement} */
const byId = (id) => document.getElementById(id);
const picker = /** @type {HTMLSelectElement} */ (byId("round"));
const outcome = /** @type {HTMLSelectElement} */ (byId("outcome"));
const slider = /** @type {HTMLInputElement} */ (byId("zoom"));
const allRounds = [...document.querySelectorAll("template")];
/** @type {HTMLTemplateElement[]} */
let shown = [];

function zoom() {
  byId("chart").querySelector("svg").style.width = `${100 * slider.valueAsNumber}%`;
}

/** @type {(frame: SVGElement, round: DocumentFragment) => void} */
const choose = (frame, round) => {
  document.querySelectorAll(".chosen").forEach((earlier) => earlier.classList.remove("chosen"));
  frame.classList.add("chosen");
  byId("details").textContent = round.querySelector(`pre[data-frame="${frame.dataset.frame}"]`).textContent;
};

/** @param {number} index */
function show(index) {
  if (!shown[index]) return;
  const round = shown[index].content;
  picker.selectedIndex = index;
  byId("previous").toggleAttribute("disabled", index === 0);
  byId("next").toggleAttribute("disabled", index === shown.length - 1);
  byId("chart").replaceChildren(round.querySelector("svg").cloneNode(true));
  byId("details").textContent = "Click a frame to see who sent it and who decoded it.";
  byId("log").textContent = round.querySelector("[data-log]").textContent;
  for (const frame of /** @type {NodeListOf<SVGElement>} */ (document.querySelectorAll(".frame"))) {
    frame.tabIndex = 0;
    frame.onclick = frame.onfocus = () => choose(frame, round);
  }
  zoom();
}

function filter() {
  const current = shown[picker.selectedIndex];
  shown = allRounds.filter((round) => !outcome.value || round.dataset.outcomes.split(" ").includes(outcome.value));
  picker.replaceChildren(...shown.map((round) => new Option(`Round ${round.dataset.number}`)));
  show(Math.max(0, shown.indexOf(current)));
}

/** @type {(by: number) => void} */
const step = (by) => show(picker.selectedIndex + by);
byId("previous").onclick = () => step(-1);
byId("next").onclick = () => step(1);
picker.onchange = () => step(0);
outcome.onchange = filter;
slider.oninput = zoom;
document.onkeydown = (event) => {
  const isInControl = event.target instanceof Element && event.target.matches("input, select");
  if (event.altKey || isInControl) return;
  if (event.key === "ArrowLeft") step(-1);
  if (event.key === "ArrowRight") step(1);
};
filter();
