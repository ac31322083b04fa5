// Which ink became which character, and the means to mend that.

const LABEL_PAINT = { used: "#2848c8", mended: "#0b7561", unused: "#8b8f99", out: "#b52a3a" };
const CAPTION_PX = 14;
const CAPTIONS_FROM_PX = 12; // captions on smaller letters would hide them
const DETAIL_SIDES = 1.4; // how much is shown round a letter, in its own sizes

function boxAround(corners) {
  const [xs, ys] = [0, 1].map((axis) => corners.map((corner) => corner[axis]));
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs) - Math.min(...xs), Math.max(...ys) - Math.min(...ys)];
}

class Labels {
  /** `mended` is called when `corrections` change: by a label's index, its character, or null to leave it out. */
  constructor(mended) {
    Object.assign(this, { mended, pictures: [], labels: [], corrections: {}, chosen: null });
    const root = byId("letters-card").querySelector(".stage");
    this.canvas = root.querySelector("canvas");
    this.stage = new Stage(root, () => this.paint(), (at, clicked) => clicked && this.choose(this.pick(at) ?? this.chosen));
    byId("sheet").onchange = ({ target }) => this.choose(this.labels.find(({ picture }) => picture === target.selectedIndex) ?? null);
    byId("mend").onsubmit = (event) => event.preventDefault();
    byId("label").onfocus = () => byId("label").select();
    byId("label").onchange = () => this.mend(byId("label").value.trim() || null);
    byId("leave-out").onclick = () => this.mend(this.isOut(this.chosen) ? this.chosen.char : null);
    byId("copy-before").onclick = () => this.step(-1);
    byId("copy-after").onclick = () => this.step(1);
    // The tiles are one stop of the Tab key, and the arrows move among them.
    byId("tiles").onkeydown = (event) => {
      const tiles = [...byId("tiles").children];
      const across = tiles.filter((tile) => tile.offsetTop === tiles[0].offsetTop).length;
      const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -across, ArrowDown: across }[event.key];
      if (!step) return;
      event.preventDefault();
      tiles[tiles.indexOf(event.target) + step]?.focus();
    };
  }

  show({ pictures, labels }, corrections) {
    this.corrections = corrections;
    if (pictures === this.pictures) return this.choose(this.chosen);
    this.pictures = pictures;
    this.labels = labels.map((label, index) => ({ ...label, index, box: boxAround(label.corners) }));
    byId("letters-card").hidden = !labels.length;
    byId("sheet").hidden = pictures.length < 2;
    byId("sheet").replaceChildren(...pictures.map(({ name }) => element("option", {}, name)));
    this.stage.camera.fitted = true;
    this.choose(this.labels[0] ?? null);
  }

  charOf(label) {
    return this.corrections[label.index] ?? label.char;
  }

  isOut(label) {
    return this.corrections[label.index] === null;
  }

  stateOf(label) {
    if (label.index in this.corrections) return this.isOut(label) ? "out" : "mended";
    return label.used ? "used" : "unused";
  }

  copiesOf(char) {
    return this.labels.filter((label) => this.charOf(label) === char);
  }

  pick([x, y]) {
    const reach = PICK_PX / 2 / this.stage.camera.scale;
    const holds = ([left, top, width, height]) => x > left && y > top && x < left + width && y < top + height;
    const under = this.labels.filter(({ picture, box }) => picture === byId("sheet").selectedIndex && holds(grown(box, reach)));
    return under.sort((a, b) => a.box[2] * a.box[3] - b.box[2] * b.box[3])[0] ?? null;
  }

  step(by) {
    const copies = this.copiesOf(this.charOf(this.chosen));
    this.visit(copies.at((copies.indexOf(this.chosen) + by) % copies.length));
  }

  /** Choose a label, and bring it into view: closer, if it is too small to judge. */
  visit(label) {
    this.choose(label);
    const { camera } = this.stage;
    const [x, y, width, height] = label.box;
    const scale = Math.max(camera.scale, (2 * CAPTIONS_FROM_PX) / this.letterHeight);
    if (!camera.fitted || this.letterHeight * camera.whole.scale < CAPTIONS_FROM_PX) camera.set({ x: x + width / 2, y: y + height / 2, scale });
  }

  get letterHeight() {
    const heights = this.labels.map(({ box }) => box[3]).sort((a, b) => a - b);
    return Math.max(1, heights[heights.length >> 1]);
  }

  mend(char) {
    const { [this.chosen.index]: _, ...others } = this.corrections;
    this.corrections = char === this.chosen.char ? others : { ...others, [this.chosen.index]: char };
    this.choose(this.chosen);
    this.mended(this.corrections);
  }

  choose(label) {
    this.chosen = label;
    byId("mend").hidden = !label;
    if (label) {
      const [copies, state] = [this.copiesOf(this.charOf(label)), this.stateOf(label)];
      byId("sheet").selectedIndex = label.picture;
      byId("label").value = this.charOf(label);
      byId("leave-out").textContent = state === "out" ? "Put back" : "Leave out";
      const remark = { out: "left out", unused: "not used" }[state];
      byId("copy-number").textContent = [`${copies.indexOf(label) + 1} of ${copies.length}`, remark].filter(Boolean).join(", ");
      byId("copy-before").disabled = byId("copy-after").disabled = copies.length < 2;
      drawDetail(byId("mend").querySelector("canvas"), this.pictures[label.picture], label.box, DETAIL_SIDES * Math.max(...label.box.slice(2), 1));
    }
    this.showTiles();
    if (this.picture) this.stage.frameSize(this.picture.size);
  }

  get picture() {
    return this.pictures[byId("sheet").selectedIndex];
  }

  showTiles() {
    const holder = byId("tiles");
    const chars = [...new Set(this.labels.map((label) => this.charOf(label)))].sort();
    const tile = (char) => {
      const made = element("button", { type: "button", value: char, ariaLabel: char }, element("b", {}, char), element("span"));
      made.onclick = () => this.visit(this.copiesOf(char)[0]);
      return made;
    };
    if (JSON.stringify(chars) !== JSON.stringify([...holder.children].map(({ value }) => value))) holder.replaceChildren(...chars.map(tile));
    const chosen = this.chosen && this.charOf(this.chosen);
    for (const made of holder.children) {
      const count = this.copiesOf(made.value).filter((label) => ["used", "mended"].includes(this.stateOf(label))).length;
      made.lastChild.textContent = count > 1 ? `${made.value} ×${count}` : made.value;
      made.classList.toggle("unused", !count);
      made.ariaPressed = String(made.value === chosen);
      made.tabIndex = made.value === (chosen ?? chars[0]) ? 0 : -1;
      // Only the tiles scroll, never the page.
      const top = made.offsetTop - holder.offsetTop;
      if (made.value === chosen) holder.scrollTop = clamp(holder.scrollTop, top + made.offsetHeight - holder.clientHeight, top);
    }
  }

  paint() {
    if (!this.picture) return;
    const context = this.stage.drawPicture(this.canvas, this.picture);
    const px = 1 / this.stage.camera.scale;
    const captioned = this.letterHeight > CAPTIONS_FROM_PX * px;
    Object.assign(context, { font: `600 ${0.75 * CAPTION_PX}px sans-serif`, textAlign: "center", textBaseline: "middle" });
    for (const label of this.labels.filter(({ picture }) => picture === byId("sheet").selectedIndex)) {
      const [colour, chosen] = [LABEL_PAINT[this.stateOf(label)], label === this.chosen];
      const frame = new Path2D(`M${label.corners.join("L")}Z${this.isOut(label) ? `L${label.corners[2]}` : ""}`);
      Object.assign(context, { fillStyle: chosen ? `${PAINT.chosen}80` : `${colour}12` }).fill(frame);
      Object.assign(context, { strokeStyle: chosen ? colour : `${colour}a0`, lineWidth: (chosen ? 2 : 1) * px }).stroke(frame);
      if (captioned || chosen) this.paintCaption(context, label, colour, px);
    }
  }

  paintCaption(context, label, colour, px) {
    const [[x, y, width], char] = [label.box, this.charOf(label)];
    const across = Math.max(CAPTION_PX, context.measureText(char).width + 4);
    context.save();
    context.transform(px, 0, 0, px, x + width / 2, y);
    context.beginPath();
    context.roundRect(-across / 2, -CAPTION_PX - 1, across, CAPTION_PX, 3);
    const [ground, ink] = label === this.chosen || this.stateOf(label) !== "used" ? [colour, "#fff"] : ["#ffffffd9", colour];
    Object.assign(context, { fillStyle: ground }).fill();
    Object.assign(context, { fillStyle: ink }).fillText(char, 0, -CAPTION_PX / 2 - 0.5);
    context.restore();
  }
}
