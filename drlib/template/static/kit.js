// The page kit's browser side. All text from the kernel is set as text, never as markup.
const NARROW = 480;

function make(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function button(label, action, name) {
  const node = make("button", "dr-link-button", label);
  node.type = "button";
  node.onclick = action;
  if (name) node.setAttribute("aria-label", name);
  return node;
}

function save(name, content, type) {
  const link = make("a");
  link.href = URL.createObjectURL(new Blob([content], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function fileName(title, ending) {
  const words = title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["chart"];
  return `${words.slice(0, 8).join("-")}.${ending}`;
}

function csv(columns, rows) {
  const cell = (value) => {
    if (typeof value !== "string") return value ?? "";
    // A spreadsheet would run text that starts like a formula.
    const safe = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
    return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  return "\ufeff" + [columns, ...rows].map((row) => row.map(cell).join(",")).join("\r\n") + "\r\n";
}

// ---- Charts

function records({ columns, dates, rows }, parseDates = true) {
  const isDate = columns.map((name) => parseDates && dates.includes(name));
  return JSON.parse(rows).map((row) => {
    const record = {};
    row.forEach((value, n) => {
      record[columns[n]] = isDate[n] && value !== null ? +new Date(value) : value;
    });
    return record;
  });
}

function fullSpec(block, width) {
  const spec = structuredClone(block.spec);
  spec.datasets ??= {};
  for (const [name, table] of Object.entries(block.tables)) spec.datasets[name] = records(table);
  if (spec.mark || spec.layer) {
    spec.width = Math.min(width, typeof spec.width === "number" ? spec.width : Infinity);
    spec.autosize = { type: "fit-x", contains: "padding", resize: true };
  }
  spec.config ??= {};
  // Two legends side by side would not fit a phone.
  const layout = { top: { direction: "vertical", margin: 4 }, offset: 10 };
  spec.config.legend = { layout, ...spec.config.legend };
  if (width < NARROW) {
    spec.config.legend = { columns: width < 300 ? 1 : 2, columnPadding: 10, ...spec.config.legend, labelLimit: 150, labelFontSize: 11 };
    spec.config.axisYDiscrete = { ...spec.config.axisYDiscrete, labelLimit: 150, labelFontSize: 11 };
  }
  return spec;
}

function wrap(text, length) {
  return (text.match(new RegExp(`\\S.{0,${length}}(?=\\s|$)|\\S+`, "g")) ?? []).map((line) => line.trim());
}

// A picture that stands alone: with its title and its source, unless the page gives those.
async function picture(block, format, { source = "", width = 720, bare = false } = {}) {
  const spec = fullSpec(block, width);
  if (!bare) {
    spec.title = { text: wrap(block.title, 80), subtitle: wrap(`${block.description} ${source}`, 105) };
    spec.padding = 12;
  }
  const view = new vega.View(vega.parse(vegaLite.compile(spec).spec), { renderer: "none" });
  try {
    if (format === "svg") return await view.toSVG();
    const canvas = await view.toCanvas(2);
    return await new Promise((resolve) => canvas.toBlob(resolve));
  } finally {
    view.finalize();
  }
}

function chartCsv(block) {
  const tables = [
    ...Object.values(block.tables).map((table) => records(table, false)),
    ...Object.values(block.spec.datasets ?? {}),
  ].sort((a, b) => b.length - a.length);
  const rows = tables.flatMap((table, n) =>
    tables.length > 1 ? table.map((row) => ({ layer: n + 1, ...row })) : table,
  );
  const columns = [...new Set(rows.flatMap(Object.keys))];
  return csv(columns, rows.map((row) => columns.map((name) => row[name])));
}

class ChartBlock {
  constructor(screen) {
    this.title = make("div", "dr-chart-title");
    this.description = make("span");
    this.plot = make("div", "dr-plot");
    this.plot.setAttribute("role", "img");
    const download = (ending, type, content) =>
      button(
        ending.toUpperCase(),
        async () => save(fileName(this.block.title, ending), await content(), type),
        `Download this chart as ${ending.toUpperCase()}`,
      );
    const image = (format) => () => picture(this.block, format, { source: screen.source() });
    const downloads = make(
      "span",
      "dr-downloads",
      download("csv", "text/csv", () => chartCsv(this.block)),
      download("png", "image/png", image("png")),
      download("svg", "image/svg+xml", image("svg")),
    );
    this.node = make("figure", "dr-chart", this.title, this.plot, make("figcaption", "", this.description, downloads));
    this.observer = new ResizeObserver(() => {
      if (this.block && Math.abs(this.plot.clientWidth - this.width) > 1) this.show(this.block);
    });
    this.observer.observe(this.plot);
  }

  // When updates pile up, only the newest is drawn.
  show(block) {
    this.block = block;
    this.dirty = true;
    this.title.textContent = block.title;
    this.description.textContent = block.description;
    this.plot.setAttribute("aria-label", `${block.title}. ${block.description}`);
    return (this.drawing ??= (async () => {
      await null;
      try {
        while (this.dirty) {
          this.dirty = false;
          await this.draw(this.block);
        }
      } catch (error) {
        console.error(error);
        this.key = null;
        this.plot.replaceChildren(make("p", "dr-problem dr-bug", "This chart could not be drawn."));
      }
      this.drawing = null;
    })());
  }

  async draw(block) {
    const width = (this.width = this.plot.clientWidth);
    if (!width) return;
    const key = width + JSON.stringify(block.spec);
    if (key === this.key) {
      for (const [name, table] of Object.entries(block.tables)) {
        if (table.rows !== this.tables[name]?.rows) this.embedded.view.data(name, records(table));
      }
      await this.embedded.view.runAsync();
    } else {
      this.plot.style.minHeight = `${this.plot.clientHeight}px`;
      this.embedded?.finalize();
      this.embedded = await vegaEmbed(this.plot, fullSpec(block, width), {
        actions: false,
        renderer: "canvas",
        tooltip: { formatTooltip: tooltipText },
      });
      this.plot.style.minHeight = "";
      this.plot.setAttribute("role", "img");
      this.plot.setAttribute("aria-label", `${block.title}. ${block.description}`);
      this.plot.removeAttribute("aria-roledescription");
    }
    Object.assign(this, { key, tables: block.tables });
  }

  remove() {
    this.observer.disconnect();
    this.embedded?.finalize();
  }
}

// Vega's own formatter would load a field named "image" from the network.
function tooltipText(value, escape) {
  if (typeof value !== "object") return escape(value);
  const rows = Object.entries(value).map(
    ([key, text]) => `<tr><td class="key">${escape(key)}</td><td class="value">${escape(text)}</td></tr>`,
  );
  return `<table>${rows.join("")}</table>`;
}

// ---- Other blocks

const paragraph = (block) => [block.text];
const CONTENT = {
  answer: ["p", paragraph],
  text: ["p", paragraph],
  notice: ["p", paragraph],
  problem: ["p", paragraph],
  source: ["p", paragraph],
  link: ["p", (block) => {
    const link = make("a", "", block.text);
    const query = new URLSearchParams(block.settings).toString();
    const ending = document.body.dataset.drPages ?? ".ipynb";
    link.href = encodeURIComponent(block.page) + ending + (query && ending === ".ipynb" ? `?${query}` : "");
    return [link];
  }],
  figures: ["dl", (block) =>
    block.figures.map(({ label, value, note }) =>
      make("div", "", make("dt", "", label), make("dd", "dr-value", value), make("dd", "dr-note", note)),
    ),
  ],
  table: ["div", (block) => {
    const row = (tag, cells) =>
      make("tr", "", ...cells.map((text, n) => make(tag, block.numeric[n] ? "dr-number" : "", text)));
    const table = make("table", "", make("thead", "", row("th", block.columns)),
      make("tbody", "", ...block.rows.map((cells) => row("td", cells))));
    // On a phone, a wide table turns into a card for each row, which needs each cell's heading.
    table.classList.toggle("dr-wide", block.columns.length > 4 || block.rows.some((r) => r.join("").length > 90));
    table.querySelectorAll("td").forEach((cell) => (cell.dataset.label = block.columns[cell.cellIndex]));
    const scroller = make("div", "dr-scroll", table);
    scroller.tabIndex = 0;
    const rows = block.rows.map((cells) =>
      cells.map((text, n) => (block.numeric[n] && +text.replace("−", "-").replaceAll(",", "")) || text));
    const download = () => save(fileName(block.title || "table", "csv"), csv(block.columns, rows), "text/csv");
    return [
      ...(block.title ? [make("div", "dr-chart-title", block.title)] : []),
      scroller,
      make("div", "dr-downloads", button("CSV", download, "Download this table as CSV")),
    ];
  }],
};

class PlainBlock {
  constructor(type) {
    this.node = make(CONTENT[type][0], `dr-${type}`);
    if (type === "answer" || type === "problem") this.node.setAttribute("role", "status");
  }

  show(block) {
    const key = JSON.stringify(block);
    if (key !== this.key) this.node.replaceChildren(...CONTENT[block.type][1](block));
    this.node.classList.toggle("dr-bug", !!block.bug);
    this.key = key;
  }
}

// A list of blocks. The nth block of a type keeps its node, so a new notice redraws no chart.
class Screen {
  constructor(className = "dr-blocks", parent = null) {
    // MathJax must not take "$5 and $6" for a formula.
    this.node = make("div", `${className} mathjax_ignore tex2jax_ignore`);
    this.items = new Map();
    this.parent = parent;
  }

  source() {
    return this.parent?.source() ?? this.blocks.find((block) => block.type === "source")?.text ?? "";
  }

  show(content) {
    this.blocks = content.blocks;
    const seen = {};
    const next = new Map(this.blocks.map(({ type }) => {
      const key = type + (seen[type] = (seen[type] ?? 0) + 1);
      const create = { chart: () => new ChartBlock(this), row: () => new Screen("dr-row", this) }[type];
      return [key, this.items.get(key) ?? create?.() ?? new PlainBlock(type)];
    }));
    for (const [key, item] of this.items) {
      if (!next.has(key)) {
        item.node.remove();
        item.remove?.();
      }
    }
    this.items = next;
    const items = [...next.values()];
    items.forEach(({ node }, n) => {
      if (this.node.children[n] !== node) this.node.insertBefore(node, this.node.children[n] ?? null);
    });
    return Promise.all(items.map((item, n) => item.show(this.blocks[n])));
  }

  remove() {
    this.items.forEach((item) => item.remove?.());
  }
}

// ---- Widgets

function panel(model, el) {
  const screen = new Screen();
  const [bar, label] = [make("progress"), make("span")];
  bar.setAttribute("aria-label", "Progress");
  const status = make("div", "dr-status", bar, label);
  const root = make("div", "dr-panel", status, screen.node);
  el.classList.add("dr-widget");
  el.append(root);
  let [inView, asked, busy, timer, painting] = [false, 0, false, 0, null];

  function refresh() {
    const [ticket, progress, stale] = ["ticket", "progress", "stale"].map((name) => model.get(name));
    root.dataset.state = ticket || busy || painting ? "working" : "ready";
    root.classList.toggle("dr-stale", stale);
    root.classList.toggle("dr-empty", !!ticket && !model.get("blocks").length);
    label.textContent = progress?.text ?? "Working…";
    progress ? (bar.value = progress.share) : bar.removeAttribute("value");
    clearTimeout(timer);
    if (!ticket || !inView || ticket === asked) return;
    // After a change, wait a moment: the reader may still be dragging.
    const wait = !model.get("blocks").length ? 0 : stale && !progress ? 250 : progress ? 0 : 120;
    timer = setTimeout(async () => {
      await globalThis.drlibOpening;
      asked = ticket;
      model.send({ do: "next" });
    }, wait);
  }

  async function paint() {
    const mine = (painting = screen.show({ blocks: model.get("blocks") }));
    refresh();
    await mine;
    if (painting !== mine) return;
    painting = null;
    refresh();
    root.dispatchEvent(new CustomEvent("drlib:painted", { bubbles: true }));
  }

  const observer = new IntersectionObserver((entries) => {
    inView = entries.at(-1).isIntersecting;
    refresh();
  }, { rootMargin: "200px 0px" });
  // On a phone a result has no box of its own to watch, so its frame is watched, once it is there.
  const watch = () => {
    if (!root.isConnected) return (attaching = setTimeout(watch, 30));
    observer.observe(root.closest(".dr-result")?.parentElement ?? root);
  };
  let attaching = setTimeout(watch);
  model.on("change:blocks", paint);
  for (const name of ["ticket", "progress", "stale"]) model.on(`change:${name}`, refresh);
  model.on("msg:custom", (message) => {
    busy = message.do === "busy";
    refresh();
  });
  paint();
  return () => {
    clearTimeout(attaching);
    observer.disconnect();
    screen.remove();
  };
}

function reply(model, name) {
  return new Promise((resolve) => {
    model.on("msg:custom", function listen(message, buffers) {
      if (message.do !== name) return;
      model.off("msg:custom", listen);
      resolve(message, buffers);
    });
  });
}

async function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  // Plain HTTP, as on a classroom network, has no clipboard interface.
  const field = document.body.appendChild(make("textarea", "", text));
  field.select();
  const copied = document.execCommand("copy");
  field.remove();
  if (!copied) throw new Error("not copied");
}

function toolbar(model, el) {
  const [notices, said] = [make("div", "mathjax_ignore"), make("span", "dr-said")];
  said.setAttribute("role", "status");
  const buttons = make("div", "dr-toolbar");
  el.classList.add("dr-widget");
  el.append(notices, buttons);
  const showNotices = () =>
    notices.replaceChildren(...model.get("notices").map((text) => make("p", "dr-notice dr-link-notice", text)));
  model.on("change:notices", showNotices);

  if (document.body.dataset.voila) {
    const updateAddress = () => {
      const query = model.get("query");
      history.replaceState(null, "", location.pathname + (query ? `?${query}` : "") + location.hash);
      said.textContent = "";
    };
    globalThis.drlibOpening = reply(model, "opened").then(() => {
      document.documentElement.classList.remove("dr-opening");
      model.on("change:query", updateAddress);
      updateAddress();
    });
    model.send({ do: "open", query: location.search });
    buttons.append(button("Copy link", () =>
      copy(location.href).then(
        () => (said.textContent = model.get("private") ? "Copied, without your uploaded file." : "Copied."),
        () => (said.textContent = "Copy the address from the address bar."),
      )));
  }
  buttons.append(said);
}

function upload(model, el) {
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

// Stock sliders give their handles no name, so a screen reader would say only "slider".
function nameSliders() {
  for (const handle of document.querySelectorAll(".dr-control .noUi-handle")) {
    const name = handle.closest(".dr-control").querySelector("label")?.textContent.trim();
    if (name && handle.getAttribute("aria-label") !== name) handle.setAttribute("aria-label", name);
  }
}
document.addEventListener("drlib:painted", () => requestAnimationFrame(nameSliders));
document.addEventListener("focusin", nameSliders);

globalThis.drlib = { panel, toolbar, upload, Screen };
