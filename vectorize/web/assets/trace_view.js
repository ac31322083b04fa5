// The trace over its picture, and what the audit says of it.

const SPLIT_STEP = 5; // per cent of the stage, for an arrow key
const CHECKER_PX = 8;

class TraceView {
  constructor() {
    const root = byId("trace-stage");
    const [before, after] = root.querySelectorAll("canvas");
    Object.assign(this, { root, before, after, picture: null, result: null, pane: null, split: 50, overlay: null });
    this.form = byId("trace-layers");
    this.stage = new Stage(root, (...how) => this.paint(...how), (...where) => this.point(...where));
    this.form.onchange = () => this.refresh();
    this.listenToDivider(byId("divider"));
    byId("findings-toggle").onclick = () => this.showFindings(byId("findings-0").hidden);
  }

  get view() {
    return this.form.elements.view.value;
  }

  /** A `result` has an `outline`, its count of `nodes`, whether it is `clear` where unpainted, and later an `audit`. */
  show(picture, result) {
    Object.assign(this, { picture, result, pane: result && new Pane(this.after, result.outline) });
    DATA.size = picture.size;
    byId("stage-hint").textContent = "";
    this.showOutcome();
    this.refresh();
  }

  /** Show another picture in place of the trace, with `paint(context)` over it; or, given null, the trace again. */
  cover(overlay) {
    this.overlay = overlay;
    this.refresh();
  }

  refresh() {
    const shown = Boolean(this.pane && !this.overlay);
    const comparing = shown && this.view === "compare";
    if (this.pane) this.pane.whole = this.pane.sharp = null;
    this.after.hidden = !shown;
    byId("divider").hidden = !comparing;
    byId("divider").ariaValueNow = String(Math.round(this.split));
    byId("error-scale").hidden = !(shown && this.view === "error" && this.result.audit);
    this.root.style.setProperty("--split", `${comparing ? this.split : 0}%`);
    this.stage.frameSize((this.overlay ?? this).picture.size);
  }

  paint(passing, resized) {
    if (!this.picture) return;
    const context = this.stage.drawPicture(this.before, (this.overlay ?? this).picture);
    if (this.overlay) return this.overlay.paint(context);
    if (!this.pane) return;
    if (resized) this.pane.whole = this.pane.sharp = null;
    const [error, nodes] = [this.view === "error", byId("show-nodes").checked];
    const clear = !error && this.result.clear;
    // Nodes would be lost on solid ink, so under them the fill is a tint, as it is over a scan.
    const layers = { scan: error || (nodes && !this.result.inColor), outline: error, corners: error, fill: !error, nodes, clear };
    this.pane.draw(this.stage.camera, error ? this.picture.image : null, layers, passing);
    if (clear) this.paintCheckers();
  }

  paintCheckers() {
    const side = CHECKER_PX * devicePixelRatio;
    const tile = element("canvas", { width: 2 * side, height: 2 * side }).getContext("2d");
    Object.assign(tile, { fillStyle: "#fff" }).fillRect(0, 0, 2 * side, 2 * side);
    for (const at of [0, side]) Object.assign(tile, { fillStyle: "#dededa" }).fillRect(at, at, side, side);
    const context = this.after.getContext("2d");
    const fillStyle = context.createPattern(tile.canvas, "repeat");
    fillStyle.setTransform(context.getTransform().inverse());
    Object.assign(context, { fillStyle, globalCompositeOperation: "destination-over" }).fillRect(0, 0, ...this.picture.size);
  }

  point(at, clicked) {
    if (!this.result?.audit || this.view !== "error") return;
    const segment = this.pane.pick(at, PICK_PX / this.stage.camera.scale);
    if (clicked) this.choose(segment && { segment, at: segment.at, text: describe(segment) });
    else byId("stage-hint").textContent = segment ? describe(segment) : (this.pane.choice?.text ?? "");
  }

  choose(place) {
    this.pane.choice = place;
    byId("stage-hint").textContent = place?.text ?? "";
    this.stage.schedule(false);
  }

  visit(place) {
    this.form.elements.view.value = "error";
    this.refresh();
    this.choose(place);
    this.stage.camera.show(place.box);
    this.root.scrollIntoView({ block: "nearest" });
  }

  listenToDivider(divider) {
    const move = (split) => {
      this.split = clamp(split, 0, 100);
      divider.ariaValueNow = String(Math.round(this.split));
      this.root.style.setProperty("--split", `${this.split}%`);
    };
    divider.onpointerdown = (event) => divider.setPointerCapture(event.pointerId);
    divider.onpointermove = (event) => {
      const box = this.root.getBoundingClientRect();
      if (divider.hasPointerCapture(event.pointerId)) move((100 * (event.clientX - box.left)) / box.width);
    };
    divider.onkeydown = (event) => {
      const step = { ArrowLeft: -SPLIT_STEP, ArrowRight: SPLIT_STEP, Home: -100, End: 100 }[event.key];
      if (!step) return;
      event.preventDefault();
      move(this.split + step);
    };
  }

  /** Until a new audit comes the last one stays, faded, so that nothing jumps while the slider moves. */
  showOutcome() {
    const { audit, nodes, outline } = this.result ?? {};
    const [toggle, verdict] = [byId("findings-toggle"), byId("verdict")];
    byId("outcome").hidden = !this.result;
    byId("outcome").classList.toggle("stale", !audit);
    byId("node-count").textContent = nodes?.toLocaleString("en");
    toggle.disabled = !outline?.findings.length;
    if (toggle.disabled) this.showFindings(false);
    if (!this.result) this.clearVerdict();
    if (!audit) return;
    const [[tone, headline, sentence], [, mean, unit]] = [audit.verdict, audit.figures[0]];
    const words = verdict.querySelector(`[data-tone=${tone}]`).content.firstElementChild.cloneNode(true);
    words.querySelector("h1").textContent = headline;
    words.querySelector("p").textContent = sentence;
    verdict.lastElementChild.replaceWith(words);
    byId("mean-error").textContent = `${mean} ${unit}`;
    toggle.textContent = toggle.disabled ? "No findings" : counted(outline.findings.length, "finding");
    listOutline(outline, 0, (place) => this.visit(place));
    byId("error-scale").querySelectorAll("svg + span").forEach((label, step) => {
      label.textContent = step === OVER ? "over, px" : `≤ ${((audit.limit * (step + 1)) / OVER).toFixed(2)}`;
    });
  }

  clearVerdict() {
    byId("verdict").lastElementChild.replaceChildren();
    [byId("mean-error").textContent, byId("findings-toggle").textContent] = ["–", "Findings"];
  }

  showFindings(shown) {
    byId("findings-0").hidden = !shown;
    byId("findings-toggle").ariaExpanded = String(shown);
  }
}
