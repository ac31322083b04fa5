// The part of a font's report that shows how printed pages were read.

if (DATA.proof) {
  const { em, pages, samples } = DATA.proof;
  const have = new Set(DATA.font.characters);

  const outlined = (name, points, title) => drawn("polygon", { class: name, points }, drawn("title", {}, title));

  function boxes({ text, corners, fault, dropped }) {
    if (fault) return [outlined("left-out", corners, `${text}: left out; ${fault}`)];
    const letters = dropped.map(([letter, points]) => outlined("dropped", points, `${letter}: unlike its fellows`));
    return [outlined("used", corners, text), ...letters];
  }

  // A browser would borrow a missing character from another font.
  const typed = (text) => [...text].map((character) => (have.has(character) ? character : " ")).join("");

  function showPage() {
    const { href, size: [width, height], words } = pages[byId("page-number").selectedIndex];
    const lines = words.map(({ text, transform }) => drawn("text", { transform }, typed(text)));
    byId("page").replaceChildren(
      drawn(
        "svg",
        { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "The page" },
        drawn("image", { id: "page-scan-layer", href, width, height }),
        drawn("g", { id: "page-font-layer", "font-size": em }, ...lines),
        drawn("g", { id: "page-words-layer" }, ...words.flatMap(boxes)),
      ),
    );
    showLayers();
  }

  function showLayers() {
    for (const name of ["scan", "font", "words"]) byId(`page-${name}-layer`).style.display = byId(`page-${name}`).checked ? "" : "none";
    byId("page").classList.toggle("overlaid", byId("page-scan").checked && byId("page-font").checked);
    byId("page").firstChild.style.width = `${byId("page-zoom").value}%`;
  }

  function sampleRow({ character, counts: [merged, leftOut], pictures }) {
    const titles = ["The merger", "Copies", "Copies that were left out"];
    const cells = pictures.map((src, i) => element("td", {}, src ? element("img", { src, alt: titles[i] }) : ""));
    const counts = [merged, leftOut || "–"].map((count) => element("td", { className: "number" }, count));
    return element("tr", {}, element("th", { scope: "row" }, character), cells[0], counts[0], cells[1], counts[1], cells[2]);
  }

  byId("page-number").append(...pages.map((_, i) => element("option", {}, `Page ${i + 1}`)));
  byId("page-number").hidden = pages.length < 2;
  byId("page-number").onchange = showPage;
  for (const name of ["scan", "font", "words", "zoom"]) byId(`page-${name}`).oninput = showLayers;
  byId("copies").append(...samples.map(sampleRow));
  showPage();
}
