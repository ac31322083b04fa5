// The Trace job: each change asks for the picture if that differs, then for its outline.

const SLIDER_REST_MS = 40;

class TraceJob {
  constructor() {
    this.panel = new Panel("trace");
    this.view = new TraceView();
    this.soon = settled(SLIDER_REST_MS, (place) => this.trace(place));
    this.choices = new TraceChoices(this.panel, (control) => {
      this.panel.hold(true);
      this.soon(notesFor(control));
    });
    this.cropping = new Cropping(this.view, (box) => {
      this.choices.crop = box;
      this.trace("file");
    });
    // `good` is the last picture that was traced, with its result.
    Object.assign(this, { file: null, pictures: new Map(), good: null });
    byId("crop-start").onclick = () => this.startCropping();
    byId("try-sample").onclick = () =>
      fetch("sample.jpg").then(
        async (response) => this.take([new File([await response.blob()], "sample.jpg")]),
        () => this.panel.failed("file", UNREACHABLE),
      );
  }

  /** A file replaces the last one only once it has proved to be a picture. */
  take([file]) {
    const interrupted = this.panel.waiting;
    this.soon.drop();
    this.panel.lane.run(
      async (ask, wanted) => {
        const picture = await this.fetchPicture(ask, file, { pages: "1" });
        wanted();
        Object.assign(this, { file, good: null });
        this.choices.forget();
        byId("page-row").hidden = picture.pages === 1;
        byId("page-count").textContent = `of ${picture.pages}`;
        this.choices.fields.pages.max = picture.pages;
        this.pictures = new Map([[JSON.stringify(picture.pages > 1 ? { pages: "1" } : {}), picture]]);
        this.panel.withdraw();
        this.panel.clearNotes();
        this.panel.open(true);
        this.show(picture, null);
        this.view.stage.camera.fit();
        this.trace("file");
      },
      (sentence) => {
        this.panel.failed("file", sentence, () => this.take([file]));
        if (interrupted && sentence) this.panel.stopped("file", () => this.trace("file"));
      },
    );
  }

  async fetchPicture(ask, file, options) {
    let found;
    await ask("picture", { files: [file], options }, ({ picture }) => (found ??= picture));
    if (!found) throw new Refusal(UNREACHABLE);
    return { ...found, address: null, cropped: Boolean(options.crop), image: await loadImage(found.address) };
  }

  /** Return the present file's picture as `reading` gives it. The last two are kept: a crop, and its whole. */
  async pictureFor(ask, wanted, reading) {
    const key = JSON.stringify(reading);
    const picture = this.pictures.get(key) ?? (await this.fetchPicture(ask, this.file, reading));
    wanted();
    this.pictures.delete(key);
    this.pictures = new Map([...[...this.pictures].slice(-1), [key, picture]]);
    return picture;
  }

  startCropping() {
    this.panel.saving.run(
      async (ask, wanted) => {
        const whole = await this.pictureFor(ask, wanted, given({ pages: this.choices.reading.pages }));
        this.cropping.open(whole, this.choices.crop);
      },
      (sentence) => sentence && this.panel.failed("file", sentence),
    );
  }

  /** Trace with the present choices. An error is shown at `place`, where the last change was, unless it names another. */
  trace(place) {
    const [order, { reading }] = [{ files: [this.file], options: this.choices.options }, this.choices];
    this.cropping.close();
    this.panel.hold(true);
    const work = async (ask, wanted) => {
      const picture = await this.pictureFor(ask, wanted, reading);
      if (picture !== this.view.picture) this.show(picture, null);
      await ask("trace", order, async (news) => {
        const { drawing, audit } = news;
        if (!drawing && !audit) return;
        const outline = await unpackOutline((drawing ?? audit).outline);
        wanted();
        if (drawing) {
          const inColor = Boolean(order.options.colors);
          this.good = [picture, { outline, nodes: drawing.nodes, inColor, clear: inColor }];
          this.choices.learn(drawing, order.options);
          this.panel.offer(order, news, (warning) => (/whole pixels|Colours mode/.test(warning) ? "mode" : "file"));
        } else {
          // The audit paints what it measured, which of a trace in colour may be one ink.
          outline.shapes.forEach((shape, index) => Object.assign(shape, { inked: true, color: this.good[1].outline.shapes[index].color }));
          this.good = [picture, { ...this.good[1], outline, audit }];
        }
        this.show(...this.good);
      });
    };
    this.panel.lane.run(work, (sentence) => {
      if (this.good) this.show(...this.good);
      if (!this.good?.[1].audit) this.view.clearVerdict();
      this.panel.failed(this.placeOf(sentence) ?? place, sentence, () => this.trace(place));
    });
  }

  /** The library's refusals of an option begin with its name. */
  placeOf(sentence) {
    const control = this.choices.fields.namedItem(sentence?.split(" ")[0].toLowerCase());
    return control?.closest ? notesFor(control) : null;
  }

  show(picture, result) {
    const [width, height] = picture.size;
    byId("trace-name").title = byId("trace-name").textContent = this.file.name;
    byId("trace-facts").textContent = `${width} × ${height} px${picture.cropped ? ", cropped" : ""}`;
    if (picture !== this.view.picture) drawDetail(byId("thumbnail"), picture, [0, 0, width, height], Math.min(width, height));
    if (!result) this.cropping.close();
    this.view.show(picture, result);
  }
}
