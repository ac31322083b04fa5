// The font's part of a report: the text box, the grid of glyphs, their table and one glyph enlarged.

{
  const FONT = DATA.font;
  const LINE = FONT.ascender - FONT.descender;
  const NODE_PX = 3.5;
  const LABEL_PX = 11;
  const LEVELS = [["baseline", 0], ["x-height", FONT.xHeight], ["cap height", FONT.capHeight], ["descender", FONT.descender]];
  const dialog = byId("enlarged");
  let shown = 0;

  const stroke = ([, ...rest]) => (rest.length > 1 ? "C" : "L") + rest.join(" ");
  const outline = (glyph) => glyph.contours.map((contour) => `M${contour[0][0]}${contour.map(stroke).join("")}Z`).join("");
  const leftBearing = (glyph) => glyph.bounds[0];
  const rightBearing = (glyph) => glyph.advance - glyph.bounds[2];
  const nodeCount = (glyph) => glyph.contours.flat().length;
  const label = (glyph) => (/^[\p{L}\p{N}\p{P}\p{S}]$/u.test(glyph.character) && !glyph.name.includes(".alt") ? glyph.character : glyph.name);
  const pixels = (value) => (value === undefined ? "–" : value.toFixed(2));

  /** Return a picture of `glyph` on its metrics, and the group within it whose units are the font's. */
  function proof(glyph) {
    const [left, bottom, right, top] = glyph.bounds;
    const margin = LINE / 16;
    const [x0, x1] = [Math.min(left, 0) - margin, Math.max(right, glyph.advance) + margin];
    const [y0, y1] = [Math.min(bottom, FONT.descender) - margin, Math.max(top, FONT.ascender) + margin];
    const across = (y) => `M${x0 - 4 * LINE} ${y}H${x1 + 4 * LINE}`;
    const sides = [0, glyph.advance].map((x) => `M${x} ${y0}V${y1}`).join("");
    const units = drawn(
      "g",
      { transform: "scale(1 -1)" },
      drawn("path", { class: "levels", d: LEVELS.map(([, y]) => across(y)).join("") + sides }),
      drawn("path", { class: "baseline", d: across(0) }),
      ...(glyph.bitmap ? [drawn("image", glyph.bitmap)] : []),
      drawn("path", { class: glyph.bitmap ? "outline" : "composed", d: outline(glyph) }),
    );
    return [drawn("svg", { class: "proof", viewBox: `${x0} ${-y1} ${x1 - x0} ${y1 - y0}`, "aria-hidden": true }, units), units];
  }

  function tile(glyph, index) {
    const count = glyph.findings.length;
    const tone = glyph.max > FONT.limit ? "bad" : "warn";
    const tag = count ? element("span", { className: `tag ${tone}`, title: "Findings" }, count) : "";
    const metrics = [leftBearing(glyph), glyph.advance, rightBearing(glyph)].map((value) => element("span", {}, value));
    return element(
      "button",
      { className: "glyph", tabIndex: index ? -1 : 0, ariaLabel: glyph.name, title: glyph.name, onclick: () => enlarge(index) },
      element("span", {}, element("b", {}, label(glyph)), tag),
      proof(glyph)[0],
      element("span", { className: "bearings" }, ...metrics),
    );
  }

  function drawDetail(glyph) {
    const [picture, units] = proof(glyph);
    byId("enlarged-proof").replaceChildren(picture);
    const toScreen = picture.getScreenCTM();
    const px = 1 / toScreen.a;
    const dot = (name, [cx, cy], radius) => drawn("circle", { class: name, cx, cy, r: radius * px });
    const segments = glyph.contours.flat();
    const curves = segments.filter((points) => points.length > 2);
    units.append(
      ...(glyph.steps ?? []).map((step, i) =>
        drawn("path", { class: "fitted", stroke: DATA.colours[step], d: `M${segments[i][0]}${stroke(segments[i])}` }),
      ),
      drawn("path", { class: "handles", d: curves.map(([a, b, c, d]) => `M${a}L${b}M${c}L${d}`).join("") }),
      ...curves.flatMap(([, b, c]) => [dot("control", b, NODE_PX / 2), dot("control", c, NODE_PX / 2)]),
      ...segments.map(([start]) => dot("node", start, NODE_PX)),
      ...glyph.findings.map(({ at }) => dot("fault", at, 4 * NODE_PX)),
    );
    const x = (picture.getBoundingClientRect().left - toScreen.e + LABEL_PX) * px;
    for (const [name, y] of LEVELS) picture.append(drawn("text", { x, y: -y - 4 * px, "font-size": LABEL_PX * px }, name));
  }

  function enlarge(index) {
    shown = (index + FONT.glyphs.length) % FONT.glyphs.length;
    const glyph = FONT.glyphs[shown];
    const code = glyph.character.codePointAt(0).toString(16).toUpperCase().padStart(4, "0");
    byId("enlarged-name").replaceChildren(label(glyph), " ", element("span", { className: "note" }, `${glyph.name} · U+${code}`));
    const facts = [
      ["Advance", glyph.advance],
      ["Left bearing", leftBearing(glyph)],
      ["Right bearing", rightBearing(glyph)],
      ["Nodes", nodeCount(glyph)],
      ["Mean error, px", pixels(glyph.mean)],
      ["Largest error, px", pixels(glyph.max)],
    ];
    byId("enlarged-facts").replaceChildren(...facts.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));
    const notes = glyph.findings.map(({ title, message }) => element("p", {}, element("b", {}, `${title}. `), message));
    const otherwise = glyph.bitmap ? "No findings." : "Composed of other glyphs, so it has no bitmap.";
    byId("enlarged-findings").replaceChildren(...(notes.length ? notes : [element("p", { className: "note" }, otherwise)]));
    if (!dialog.open) dialog.showModal();
    drawDetail(glyph);
  }

  function setUpDialog() {
    byId("enlarged-previous").onclick = () => enlarge(shown - 1);
    byId("enlarged-next").onclick = () => enlarge(shown + 1);
    byId("enlarged-close").onclick = () => dialog.close();
    dialog.onclick = (event) => event.target === dialog && dialog.close();
    dialog.onkeydown = (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (step) enlarge(shown + step);
    };
    addEventListener("resize", () => dialog.open && drawDetail(FONT.glyphs[shown]));
    const stops = DATA.colours.map((colour, i, { length }) => `${colour} ${(100 * i) / length}% ${(100 * (i + 1)) / length}%`);
    byId("enlarged-scale").style.background = `linear-gradient(90deg, ${stops})`;
  }

  function setUpGrid() {
    const grid = byId("glyphs");
    const tiles = FONT.glyphs.map(tile);
    grid.append(...tiles);
    // The grid is one stop of the Tab key, and the arrows move within it.
    grid.addEventListener("focusin", (event) => tiles.forEach((other) => (other.tabIndex = other === event.target ? 0 : -1)));
    grid.onkeydown = (event) => {
      const columns = getComputedStyle(grid).gridTemplateColumns.split(" ").length;
      const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
      if (!step) return;
      tiles[tiles.indexOf(event.target) + step]?.focus();
      event.preventDefault();
    };
  }

  function setUpTable() {
    const number = (title, value, cell) => ({ title, value, cell, numeric: true });
    const columns = [
      { title: "Glyph", value: label },
      number("Largest px", (glyph) => glyph.max, (glyph) => pixels(glyph.max)),
      number("Mean px", (glyph) => glyph.mean, (glyph) => pixels(glyph.mean)),
      number("Findings", (glyph) => glyph.findings.length),
      number("Nodes", nodeCount),
      number("Advance", (glyph) => glyph.advance),
      number("Left", leftBearing),
      number("Right", rightBearing),
    ];
    const rows = FONT.glyphs.filter((glyph) => glyph.bitmap).sort((a, b) => b.max - a.max);
    sortableTable(byId("glyph-rows"), columns, rows, (glyph) => enlarge(FONT.glyphs.indexOf(glyph)), 1);
  }

  function setUpSample() {
    const [sample, size, kerning] = ["sample", "sample-size", "sample-kerning"].map(byId);
    const face = new FontFace("Audited font", `url(${FONT.file})`);
    document.fonts.add(face);
    face.load();
    size.value = parseFloat(getComputedStyle(sample).fontSize);
    size.oninput = () => (sample.style.fontSize = `${size.value}px`);
    kerning.onchange = () => (sample.style.fontKerning = kerning.checked ? "normal" : "none");
    // A browser would quietly borrow these from another font.
    const have = new Set(FONT.characters + "\n");
    sample.oninput = () => {
      const lacking = [...new Set(sample.textContent)].filter((character) => !have.has(character));
      byId("sample-note").textContent = lacking.length ? `Not in the font: ${lacking.join(" ")}` : "Type here to try it";
    };
    sample.oninput();
  }

  setUpSample();
  setUpGrid();
  setUpTable();
  setUpDialog();
}
