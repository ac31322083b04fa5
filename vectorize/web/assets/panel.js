// What every job has round its work: sentences beside their causes, lists of files, and the download.

const COPIED_MS = 1500;
const BLOB_LIFE_MS = 60_000;

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** Return `action`, delayed until it has not been called for `ms`. */
function settled(ms, action) {
  let timer;
  const delayed = (...values) => {
    clearTimeout(timer);
    timer = setTimeout(action, ms, ...values);
  };
  return Object.assign(delayed, { drop: () => clearTimeout(timer) });
}

/** Drop the options that are left to their defaults. */
const given = (options) =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => ![undefined, null, "", false].includes(value)));

const INK_OPTIONS = ["ink", "threshold", "keep_margins", "despeckle"];

/** Return a control's value as its option takes it, or null if it has no part in the present mode. */
function valueOf(field) {
  if (!field || field.closest("[data-modes][hidden]")) return null;
  if (field.type === "checkbox") return field.checked;
  if (field.type === "range") return Number(field.value) || null;
  const text = field.value.trim();
  if (field.name === "threshold") return /^\d+$/.test(text) ? Number(text) : text.toLowerCase();
  return field.type === "number" && text ? Number(text) : text;
}

const optionsOf = (fields, names) => given(Object.fromEntries(names.map((name) => [name, valueOf(fields[name])])));

/** Return the name of the notes in the section of a control. */
const notesFor = (control) => control.closest("section").querySelector(".notes").dataset.notes;

/** Colour a slider's track from 0 to its value. */
function showTravel(slider) {
  const shares = [0, slider.value].map((value) => (100 * (value - slider.min)) / (slider.max - slider.min));
  slider.style.setProperty("--from", `${Math.min(...shares)}%`);
  slider.style.setProperty("--to", `${Math.max(...shares)}%`);
}

/** Where there is only one file, a warning need not repeat its name. */
function unnamed(warning, files) {
  const prefix = `${files[0].name}: `;
  if (files.length > 1 || !warning.startsWith(prefix)) return warning;
  return warning.charAt(prefix.length).toUpperCase() + warning.slice(prefix.length + 1);
}

function save({ name, content }) {
  // Of this type no browser makes a page, whatever it holds.
  const href = URL.createObjectURL(new Blob([bytesOf(content)], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), BLOB_LIFE_MS);
}

function listFiles(list, files, removed) {
  const item = (file) => {
    const button = element("button", { type: "button", ariaLabel: `Remove ${file.name}` }, "×");
    button.onclick = () => {
      list.closest("section").querySelector("[data-choose]").focus();
      removed(file);
    };
    return element("li", {}, element("span", { title: file.name }, file.name), button);
  };
  list.replaceChildren(...files.map(item));
}

class Panel {
  constructor(name) {
    const root = byId(`${name}-job`);
    const progress = new Progress(root);
    Object.assign(this, { name, root, lane: new Lane(progress), saving: new Lane(progress), offered: null, waiting: false });
    this.form = root.querySelector(".export");
    this.form.onchange = () => this.showOffer();
    this.form.onsubmit = (event) => {
      event.preventDefault();
      this.download(name, { ...this.offered.order, download: this.form.elements.format.value }, "export");
    };
    const copy = this.form.querySelector(".command button");
    const restore = settled(COPIED_MS, () => (copy.textContent = "Copy"));
    copy.onclick = async () => {
      const code = copy.previousElementSibling;
      const done = await navigator.clipboard.writeText(code.textContent).then(() => true, () => false);
      if (!done) getSelection().selectAllChildren(code);
      copy.textContent = done ? "Copied" : "Selected";
      restore();
    };
    root.querySelector(".choices").onsubmit = (event) => event.preventDefault();
    this.showOffer();
  }

  /** Show the work, or else the welcome. */
  open(opened) {
    const [welcome, bench] = [".welcome", ".bench"].map((part) => this.root.querySelector(part));
    [welcome.hidden, bench.hidden] = [opened, !opened];
  }

  /** Show the controls whose `data-modes` has one of `modes`. */
  showModes(...modes) {
    for (const part of this.root.querySelectorAll("[data-modes]")) {
      part.hidden = !part.dataset.modes.split(" ").some((mode) => modes.includes(mode));
    }
  }

  /** `tone` is "bad", "warn", or "" for a plain remark. */
  note(place, tone, ...content) {
    const opened = this.root.querySelector(".welcome").hidden;
    const sentence = element("p", { className: tone }, ...content);
    this.root.querySelector(`[data-notes="${opened ? place : "welcome"}"]`)[tone === "warn" ? "append" : "prepend"](sentence);
    if (tone === "bad") sentence.scrollIntoView({ block: "nearest" });
  }

  clearNotes(selector = ".notes p") {
    for (const sentence of this.root.querySelectorAll(selector)) sentence.remove();
  }

  /** Say why work ended early. If the user stopped it, offer to do it `again`. */
  failed(place, sentence, again) {
    this.clearNotes(".notes p:not(.warn)");
    if (sentence) this.note(place, "bad", sentence);
    else this.stopped(place, again);
    this.hold(false);
  }

  stopped(place, onclick) {
    this.note(place, "", "The work was stopped. ", element("button", { type: "button", className: "link", onclick }, "Start again"));
  }

  /** A result is on its way, so the one on offer is stale. */
  hold(waiting) {
    this.waiting = waiting;
    this.showOffer();
  }

  /** Offer the files of a result, and show its warnings. */
  offer(order, { commands, warnings }, placeOf = () => "file") {
    this.offered = { order, commands };
    this.clearNotes();
    for (const warning of warnings) this.note(placeOf(warning), "warn", unnamed(warning, order.files));
    this.hold(false);
  }

  withdraw() {
    this.offered = null;
    this.hold(false);
  }

  showOffer() {
    const chosen = this.form.querySelector(":checked");
    const button = this.form.querySelector(".primary");
    button.disabled = !this.offered || this.waiting;
    button.lastChild.textContent = `Download ${chosen.value === "html" ? "the report" : chosen.nextSibling.textContent}`;
    const [code, command] = [this.form.querySelector("code"), this.offered?.commands[chosen.value]];
    code.parentNode.hidden = !command;
    code.title = code.textContent = command ?? "";
  }

  download(job, order, place) {
    this.clearNotes(`[data-notes="export"] p, [data-notes="welcome"] p`);
    const heard = ({ download, warnings }) => {
      if (download) save(download);
      for (const warning of warnings ?? []) this.note(place, "warn", warning);
    };
    this.saving.run(
      (ask) => ask(job, order, heard),
      (sentence) => sentence && this.note(place, "bad", sentence),
    );
  }
}
