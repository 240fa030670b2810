// Each widget carries only this loader. The page template brings the kit, or else the kernel does.
function fetchKit(model) {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      delete globalThis.drlibLoading;
      reject(new Error("The kernel did not answer. Run this cell again."));
    }, 300000);
    model.on("msg:custom", async (message, buffers) => {
      if (message.do !== "assets") return;
      clearTimeout(timer);
      const [css, ...scripts] = buffers;
      document.head.appendChild(document.createElement("style")).textContent =
        new TextDecoder().decode(css);
      for (const script of scripts) {
        await import(URL.createObjectURL(new Blob([script], { type: "text/javascript" })));
      }
      resolve();
    });
    model.send({ do: "assets" });
  });
}

export default {
  async render({ model, el }) {
    await (globalThis.drlibLoading ??= fetchKit(model));
    return globalThis.drlib[model.get("part")](model, el);
  },
};
