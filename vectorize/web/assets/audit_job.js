// The Audit job: once there is a picture and an outline, their report is shown in a frame.

const isOutline = ({ name }) => /\.svgz?$/i.test(name);

class AuditJob {
  constructor() {
    Object.assign(this, { panel: new Panel("audit"), image: null, outlines: [], fields: byId("audit-choices").elements });
    this.frame = this.panel.root.querySelector("iframe");
    byId("audit-choices").onchange = ({ target }) => this.compare(notesFor(target));
  }

  /** An outline replaces one of the same name, as when it was saved again. */
  take(files) {
    const [image, outlines] = [files.find((file) => !isOutline(file)), files.filter(isOutline)];
    if (image) [this.image, this.fields.pages.value] = [image, ""];
    this.outlines = [...this.outlines.filter((old) => !outlines.some(({ name }) => name === old.name)), ...outlines];
    this.compare();
  }

  remove(file) {
    if (file === this.image) this.image = null;
    this.outlines = this.outlines.filter((outline) => outline !== file);
    this.compare();
  }

  showReport(address) {
    if (address) this.frame.src = address;
    [this.frame.hidden, byId("audit-waiting").hidden] = [!address, Boolean(address)];
  }

  compare(place = "outlines") {
    const { panel, image, outlines } = this;
    const most = DATA.maxFiles.audit - 1;
    panel.lane.cancel();
    panel.open(Boolean(image || outlines.length));
    listFiles(byId("audit-image"), image ? [image] : [], (file) => this.remove(file));
    listFiles(byId("audit-outlines"), outlines, (file) => this.remove(file));
    byId("audit-page").hidden = !/\.(pdf|tiff?)$/i.test(image?.name);
    const prompt = !image ? "Now drop the picture that was traced" : outlines.length ? "The comparison will appear here" : "Now drop one or more SVGs of it";
    byId("audit-waiting").querySelector("h2").textContent = prompt;
    if (!image || !outlines.length) {
      panel.clearNotes();
      panel.withdraw();
      return this.showReport(null);
    }
    if (outlines.length > most) return panel.failed("outlines", `Up to ${most} outlines can be compared at once.`);
    const order = { files: [image, ...outlines], options: given({ pages: this.fields.pages.value, ...optionsOf(this.fields, [...INK_OPTIONS, "tone", "deskew"]) }) };
    panel.hold(true);
    const heard = (news) => {
      if (news.commands) panel.offer(order, news);
      if (news.report) this.showReport(news.report);
    };
    panel.lane.run(
      (ask) => ask("audit", order, heard),
      (sentence) => panel.failed(sentence?.startsWith(image.name) ? "file" : place, sentence, () => this.compare()),
    );
  }
}
