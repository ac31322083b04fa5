// Files that are dropped, pasted or chosen.

/** Give files to the job that is showing. Each of `jobs` has a `panel`, and can `take` a list of files. */
function acceptFiles(jobs) {
  const give = (files) => files.length && jobs.find((job) => !job.panel.root.hidden).take([...files]);
  const mark = (dragging) => document.body.classList.toggle("dragging", dragging);

  for (const { panel } of jobs) {
    const input = panel.root.querySelector("[type=file]");
    for (const button of panel.root.querySelectorAll("[data-choose]")) button.onclick = () => input.click();
    input.onchange = () => {
      give(input.files);
      input.value = ""; // so that the same file can be chosen again
    };
  }
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    mark(true);
  });
  addEventListener("dragleave", (event) => event.relatedTarget || mark(false));
  for (const [type, holder] of [["drop", "dataTransfer"], ["paste", "clipboardData"]]) {
    addEventListener(type, (event) => {
      mark(false);
      const { files, types } = event[holder];
      // A word processor copies a picture of its text too.
      const isText = type === "paste" && types.includes("text/plain") && event.target.matches("input:not([type]), textarea");
      if (!files.length || isText) return;
      event.preventDefault();
      give(files);
    });
  }
}
