// Start the local page. The address's fragment says which job is showing.

const jobs = [new TraceJob(), new FontJob(), new AuditJob()];

function showJob() {
  const showing = jobs.find(({ panel }) => `#${panel.name}` === location.hash) ?? jobs[0];
  for (const job of jobs) {
    job.panel.root.hidden = job !== showing;
    document.querySelector(`nav [href="#${job.panel.name}"]`).ariaCurrent = job === showing ? "page" : null;
  }
}

acceptFiles(jobs);
addEventListener("hashchange", showJob);
showJob();
