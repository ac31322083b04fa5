// Start the page of an audit.

const [scan, ...outlines] = await Promise.all([loadImage(DATA.scan), ...DATA.outlines.map(unpackOutline)]);
const viewer = new Viewer(byId("viewer"), scan, outlines);
outlines.forEach((outline, index) => listOutline(outline, index, (place) => viewer.visit(index, place)));
viewer.root.style.setProperty("--aspect", DATA.size[0] / DATA.size[1]);
viewer.refresh();
