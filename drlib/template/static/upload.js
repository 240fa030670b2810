// Send a file to the kernel in pieces.
import { make, reply } from "./dom.js";

export function upload(model, el) {
  const PIECE = 2 ** 21;
  const input = make("input");
  input.type = "file";
  const said = make("span", "dr-said mathjax_ignore");
  said.setAttribute("role", "status");
  el.append(make("div", "dr-upload", make("label", "dr-link-button", "Upload your own file", input), said));
  input.onchange = async () => {
    const [file] = input.files;
    const megabytes = (bytes) => Math.ceil(bytes / 2 ** 20);
    if (!file) return;
    said.textContent = file.size > model.get("limit")
      ? `That file is ${megabytes(file.size)} MB, and the limit is ${megabytes(model.get("limit"))} MB. Zip it, or cut it shorter.`
      : "";
    for (let at = 0, last = !!said.textContent; !last; at += PIECE) {
      last = at + PIECE >= file.size;
      said.textContent = last ? "Reading…" : `Sending… ${Math.round((100 * at) / file.size)}%`;
      const piece = await file.slice(at, at + PIECE).arrayBuffer();
      const taken = reply(model, "taken");
      model.send({ do: "piece", name: file.name, first: at === 0, last }, undefined, [piece]);
      await taken;
      said.textContent = "";
    }
    input.value = "";
  };
}
