// What the stock widgets lack for a keyboard or a screen reader.

// A notebook takes the arrows, and letters such as X for cutting a cell, from a control that has the
// focus. It leaves alone an element so marked. Keys that save, run or leave the cell stay its own.
addEventListener(
  "keydown",
  ({ target, key, ctrlKey, metaKey, altKey, shiftKey }) => {
    if (!target.closest?.(".dr-dashboard, .dr-section, .dr-question, .dr-dock")) return;
    const isShortcut = ctrlKey || metaKey || altKey || key === "Escape" || (shiftKey && key === "Enter");
    target.toggleAttribute("data-lm-suppress-shortcuts", !isShortcut);
  },
  { capture: true },
);

export function mendControls() {
  for (const handle of document.querySelectorAll(".dr-control .noUi-handle")) {
    const name = handle.closest(".dr-control").querySelector("label")?.textContent.trim();
    if (name && handle.getAttribute("aria-label") !== name) handle.setAttribute("aria-label", name);
  }
  // A value typed over "20%" or "1,000" would be misread, so only plain numbers can be typed over.
  for (const readout of document.querySelectorAll(".dr-control .widget-readout[contenteditable]")) {
    if (/[%,−]/.test(readout.textContent)) readout.removeAttribute("contenteditable");
  }
  for (const header of document.querySelectorAll(".dr-fold .jupyter-widget-Collapse-header:not([role])")) {
    const sayIfOpen = () =>
      header.setAttribute("aria-expanded", header.parentElement.classList.contains("jupyter-widget-Collapse-open"));
    new MutationObserver(sayIfOpen).observe(header.parentElement, { attributeFilter: ["class"] });
    sayIfOpen();
    header.setAttribute("role", "button");
    header.tabIndex = 0;
    header.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      event.stopPropagation();
      header.click();
    });
  }
}
