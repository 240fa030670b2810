// Results that were worked out in advance: in an exported page, and while a served one starts.
import { make } from "./dom.js";
import { Screen } from "./blocks.js";

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function fillTracks(part) {
  for (const track of part.querySelectorAll(".slider-container:has(input + input)")) {
    const [from, to] = [...track.children].map((input) => `${(100 * input.value) / (+input.max || 1)}%`);
    track.style.setProperty("--from", from);
    track.style.setProperty("--to", to);
  }
}

function positionOf(input) {
  return input.type === "checkbox" ? +input.checked : (input.selectedIndex ?? +input.value);
}

// One setting can move another, or rename it, so each result says how all the inputs stand.
function follow(input, labels, state) {
  const row = input.closest(".widget-inline-hbox");
  row.classList.toggle("dr-unused", !state);
  const at = labels.indexOf(state?.label);
  // The menus under a choice of file were worked out for the opening file alone.
  if (input.name.includes(".")) [row.style.display, input.disabled] = [state ? "" : "none", at < 0];
  if (!state) return;
  row.querySelector("[data-title]").textContent = state.title;
  if (input.type === "range") {
    input.value = at < 0 ? Math.round(state.share * input.max) : at;
    input.setAttribute("aria-valuetext", state.label);
    row.querySelector("output").textContent = state.shown;
  } else if (input.type === "checkbox") input.checked = at === 1;
  else {
    input.length = labels.length;
    if (at < 0) input.append(Object.assign(make("option", "", state.label), { disabled: true }));
    input.selectedIndex = at < 0 ? labels.length : at;
  }
}

export function showSaved(part) {
  const { opening, presets, inputs } = JSON.parse(part.querySelector("script").textContent);
  const [screen, buttons] = [new Screen(), [...part.querySelectorAll(".dr-presets button")]];
  part.querySelector(".dr-result").append(screen.node);
  let newest;
  async function show(packed, pressed) {
    const mine = (newest = unpack(packed || opening));
    const frame = await mine;
    if (mine !== newest) return;
    part.classList.toggle("dr-moved", !!packed);
    for (const button of buttons) button.setAttribute("aria-pressed", button === pressed);
    for (const input of part.querySelectorAll("[name]")) follow(input, inputs[input.name].labels, frame.inputs[input.name]);
    for (const control of part.querySelectorAll(".dr-control")) {
      control.querySelector(".widget-html-content").textContent = frame.helps[control.dataset.name] ?? "Not used in this case.";
    }
    const list = part.querySelector(".dr-settings");
    list?.replaceChildren(...Object.values(frame.settings).map(([title, value]) => make("div", "", make("dt", "", title), make("dd", "", value))));
    fillTracks(part);
    await screen.show(frame);
    part.dispatchEvent(new CustomEvent("drlib:painted", { bubbles: true }));
  }
  part.addEventListener("input", ({ target }) => show(inputs[target.name].frames[positionOf(target)]));
  buttons.forEach((button, n) => (button.onclick = () => show(presets[n], button)));
  part.querySelector(".dr-reset")?.addEventListener("click", () => show(""));
  show("");
}

// Draw the opening answer, and give way once the live dashboard has drawn its own.
export async function standIn() {
  const part = document.querySelector(".dr-standin");
  const screen = new Screen();
  part.querySelector(".dr-result > div").append(screen.node);
  fillTracks(part);
  document.addEventListener("drlib:live", () => {
    screen.remove();
    part.remove();
  }, { once: true });
  await screen.show(JSON.parse(part.querySelector("script").textContent));
  screen.node.dispatchEvent(new CustomEvent("drlib:painted", { bubbles: true }));
}
