// The Font job: the letters are found once, and each change designs the font again.

const TYPING_REST_MS = 900;
const ADJUSTING_REST_MS = 120;
const PANGRAM = "The quick brown fox jumps over the lazy dog";
const SPECIMEN_LETTERS = 64;
const MOST_SHOWN = 512;

/** A bitmap font has no letters to mend, so its characters are shown in their place. */
function showRepertoire(characters) {
  const all = [...characters].filter((char) => !/[\p{C}\p{Z}]/u.test(char));
  const shown = all.slice(0, MOST_SHOWN);
  byId("repertoire").replaceChildren(...shown.map((char) => element("span", {}, char)));
  byId("repertoire-count").textContent = `${shown.length < all.length ? `The first ${MOST_SHOWN} of ` : ""}${all.length.toLocaleString("en")}`;
}

class FontJob {
  constructor() {
    this.panel = new Panel("font");
    // `letters` are those of the present sources and text, once they are found. `good` are those of the font on show.
    Object.assign(this, { files: [], letters: null, corrections: {}, face: null, characters: new Set(), typed: false, good: null });
    this.labels = new Labels((corrections) => {
      // The labels on show may be those of an earlier text.
      if (this.letters === this.good.letters) this.corrections = corrections;
      this.build("labels");
    });
    [this.preview, this.boxes] = ["font-waiting", "mismatch"].map((id) => new Easel(byId(id).querySelector(".stage")));
    const form = byId("font-choices");
    this.fields = form.elements;
    this.soon = [TYPING_REST_MS, ADJUSTING_REST_MS].map((ms) => settled(ms, (place) => this.build(place)));
    form.oninput = ({ target }) => {
      this.panel.hold(true);
      this.showAmounts();
      this.soon[target.matches("textarea, input:not([type])") ? 0 : 1](notesFor(target));
    };
    for (const button of this.panel.root.querySelectorAll("[data-template]")) {
      button.onclick = () => this.panel.download("template", { files: [], options: { paper: byId("paper").value } }, "file");
    }
    byId("type-size").oninput = ({ target }) => byId("specimen").style.setProperty("--size", `${target.value}px`);
    byId("specimen").oninput = () => {
      this.typed = true;
      this.showLacking();
    };
    this.panel.showModes("ink");
    this.showAmounts();
  }

  /** A text file is the text. Other files are added, in the order of their names. */
  async take(files) {
    const texts = files.filter(({ name }) => /\.txt$/i.test(name));
    const byName = (a, b) => a.name.localeCompare(b.name, "en", { numeric: true });
    if (texts.length) {
      const contents = await Promise.all(texts.sort(byName).map((file) => file.text()));
      this.fields.text.value = contents.map((text) => text.trim()).join("\n\n");
    }
    this.setFiles([...this.files, ...files.filter((file) => !texts.includes(file)).sort(byName)]);
  }

  setFiles(files) {
    Object.assign(this, { files, letters: null });
    listFiles(this.panel.root.querySelector(".files"), files, (file) => this.setFiles(files.filter((own) => own !== file)));
    this.panel.showModes("ink");
    this.panel.open(files.length > 0 || (!this.good && Boolean(this.fields.text.value)));
    if (files.length) return this.build("file");
    this.panel.lane.cancel();
    this.panel.withdraw();
    this.panel.clearNotes();
    this.showCards("font-waiting");
    this.preview.show(null);
    if (this.panel.root.querySelector(".bench").hidden) this.fields.text.form.reset();
    Object.assign(this, { typed: false, good: null });
    this.fields.family.placeholder = "";
    this.showAmounts();
  }

  showCards(...ids) {
    for (const card of this.panel.root.querySelectorAll(".desk > .card")) card.hidden = !ids.includes(card.id);
  }

  showAmounts() {
    for (const name of ["embolden", "tracking"]) {
      showTravel(this.fields[name]);
      const amount = Number(this.fields[name].value);
      byId(`${name}-value`).value = amount ? `${amount > 0 ? "+" : "−"}${Math.abs(amount)}` : "As drawn";
    }
  }

  build(place) {
    for (const timer of this.soon) timer.drop();
    if (!this.files.length) return this.panel.hold(false);
    const [{ files }, reading] = [this, optionsOf(this.fields, ["text", "ocr", "repeats", ...INK_OPTIONS])];
    let mismatch = null;
    this.panel.hold(true);
    const work = async (ask, wanted) => {
      if (!this.good) await this.showFirstPicture(ask);
      if (this.letters?.key !== JSON.stringify(reading)) {
        let found;
        await ask("letters", { files, options: reading }, async (news) => {
          found ??= news.letters;
          if (news.mismatch) mismatch = await loadImage(news.mismatch);
        });
        if (!found) throw new Refusal(UNREACHABLE);
        const pictures = await Promise.all(found.pictures.map(async ({ address, ...rest }) => ({ ...rest, image: await loadImage(address) })));
        wanted();
        Object.assign(this, { letters: { ...found, pictures, key: JSON.stringify(reading) }, corrections: {} });
        this.panel.showModes(pictures.length ? "ink" : "bitmap");
      }
      const options = { ...reading, ...optionsOf(this.fields, ["family", "style", "embolden", "tracking", "monospace", "pixels"]) };
      const order = { files, options, corrections: this.corrections };
      await ask("font", order, async (news) => {
        if (!news.font) return;
        const face = await new FontFace("Made", bytesOf(news.font.content)).load();
        wanted();
        this.good = { letters: this.letters, corrections: order.corrections };
        this.showFont(face, news.font);
        this.panel.offer(order, news, (warning) => (/^(Weight|Tracking)/.test(warning) ? "shape" : reading.text ? "text" : "file"));
      });
    };
    this.panel.lane.run(work, (sentence) => this.failed(place, sentence, mismatch));
  }

  /** Show what the text is to be copied from. A bitmap font is no picture, and a bad file is reported later. */
  async showFirstPicture(ask) {
    const [file] = this.files;
    if (this.previewed === file && this.preview.picture) return;
    this.preview.show(null);
    await ask("picture", { files: [file], options: { pages: "1" } }, async ({ picture }) => {
      if (!picture) return;
      this.preview.show(await loadImage(picture.address));
      this.previewed = file;
    }).catch((error) => {
      if (!(error instanceof Refusal)) throw error;
    });
  }

  failed(place, sentence, mismatch) {
    const needsText = /needs its text/.test(sentence);
    this.boxes.show(mismatch);
    byId("mismatch").hidden = !mismatch;
    byId("font-waiting").hidden = Boolean(mismatch || this.good);
    if (place === "labels" && sentence) {
      if (this.letters === this.good.letters) this.corrections = this.good.corrections;
      this.labels.show(this.good.letters, this.good.corrections);
    }
    if (!needsText) return this.panel.failed(mismatch || /\btexts?\b/.test(sentence) ? "text" : place, sentence, () => this.build(place));
    this.panel.clearNotes();
    this.panel.note("text", "", "This is not a filled template, so type or paste what it says.");
    this.panel.hold(false);
    this.fields.text.focus();
  }

  showFont(face, { family, characters, glyphs, pairs }) {
    if (this.face) document.fonts.delete(this.face);
    document.fonts.add((this.face = face));
    this.characters = new Set([...characters, " ", "\n"]);
    this.showCards("specimen-card", this.letters.labels.length ? "letters-card" : "repertoire-card");
    if (!this.letters.labels.length) showRepertoire(characters);
    this.labels.show(this.letters, this.corrections);
    byId("font-name").textContent = this.fields.family.placeholder = family;
    byId("font-facts").textContent = `${counted(glyphs, "glyph")} · ${counted(pairs, "kerning pair")}`;
    if (!this.typed) byId("specimen").value = this.specimen(characters);
    this.showLacking();
  }

  /** Return words that the font can set: a pangram, or else those of its own text, or else its characters. */
  specimen(characters) {
    const settable = (text) => [...text].every((char) => this.characters.has(char));
    if (settable(PANGRAM)) return PANGRAM;
    const words = this.fields.text.value.split(/\s+/).filter(settable).join(" ").trim();
    const letters = [...(words || [...new Set(this.letters.labels.map(({ char }) => char))].filter(settable).join("") || characters.trim())];
    const start = letters.slice(0, SPECIMEN_LETTERS).join("");
    return letters.length > SPECIMEN_LETTERS ? start.replace(/ \S*$/, "") : start;
  }

  showLacking() {
    const lacking = [...new Set(byId("specimen").value)].filter((char) => !this.characters.has(char));
    byId("lacking").textContent = lacking.length ? `Not in this font, and shown in another: ${lacking.join(" ")}` : "";
  }
}
