// The page kit's browser side. Where there is no server, these modules are joined into one, so
// their top-level names must differ and each import must take one line.
import { Screen } from "./blocks.js";
import { watchKernel } from "./connection.js";
import { mendControls } from "./controls.js";
import { panel } from "./panel.js";
import { contents } from "./reach.js";
import { toolbar } from "./toolbar.js";
import { upload } from "./upload.js";

// An exported page holds a result for each stop of its slider.
function showSaved(part) {
  const frames = JSON.parse(part.querySelector("script").textContent);
  const [screen, slider] = [new Screen(), part.querySelector("input")];
  part.querySelector(".dr-result").append(screen.node);
  const show = () => {
    const frame = frames[slider?.value ?? 0];
    slider?.setAttribute("aria-valuetext", (part.querySelector("output").textContent = frame.label));
    screen.show(frame);
  };
  slider?.addEventListener("input", show);
  show();
  if (part.matches(".dr-dashboard")) contents(part);
}

document.addEventListener("drlib:painted", () => requestAnimationFrame(mendControls));
document.addEventListener("focusin", mendControls);

globalThis.drlib = { panel, toolbar, upload, watchKernel, showSaved };
