// Calls to the server. Their addresses are relative, so each carries the token that the page's own has.

const UNREACHABLE = "The page has lost its program. Run “vectorize serve” again, and open the address that it prints.";
const COMPILING = "Compiling for this computer. It happens once for each kind of work, and can take half a minute.";

/** A failure whose message is a sentence for the user. */
class Refusal extends Error {}

const uploaded = new WeakMap();

const bytesOf = (base64) => Uint8Array.from(atob(base64), (char) => char.charCodeAt(0));

async function post(path, body, signal) {
  const response = await fetch(path, { method: "POST", body, signal }).catch((error) => {
    throw signal.aborted ? error : new Refusal(UNREACHABLE);
  });
  if (!response.ok) throw new Refusal(await response.text());
  return response;
}

async function upload(file, signal) {
  if (file.size > DATA.maxBytes) throw new Refusal(`${file.name} is over the limit of ${DATA.maxBytes / 2 ** 20} MiB.`);
  if (!uploaded.has(file)) {
    const content = await file.arrayBuffer().catch(() => {
      throw new Refusal(`${file.name} cannot be read. It may be a folder, or have changed since it was chosen.`);
    });
    uploaded.set(file, (await (await post("uploads", new Blob([content]), signal)).json()).key);
  }
  return { name: file.name, key: uploaded.get(file) };
}

async function* linesOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let begun = "";
  for (;;) {
    const { value, done } = await reader.read().catch(() => {
      throw new Refusal(UNREACHABLE);
    });
    if (done) return;
    const lines = value.split("\n");
    lines[0] = begun + lines[0];
    begun = lines.pop();
    yield* lines;
  }
}

/** Yield what a job says. `order` has `files`, `options`, and perhaps a `download` or `corrections`. */
async function* newsOf(job, order, signal) {
  const files = [];
  for (const file of order.files) files.push(await upload(file, signal));
  for await (const line of linesOf(await post(`jobs/${job}`, JSON.stringify({ ...order, files }), signal))) {
    const news = JSON.parse(line);
    if (news.error) throw new Refusal(news.error);
    if (!news.forgotten) yield news;
    else if (order.again) throw new Refusal("The files are too large to be held together.");
    else {
      for (const file of order.files) uploaded.delete(file);
      yield* newsOf(job, { ...order, again: true }, signal);
    }
  }
}

/** Runs one piece of work at a time. A new one hangs up on the last, which makes the server stop it. */
class Lane {
  constructor(progress) {
    Object.assign(this, { progress, controller: null });
  }

  cancel() {
    this.controller?.abort();
    this.controller = null;
    this.progress.end(this);
  }

  /**
   * `work(ask, wanted)` may call `ask(job, order, heard)`, and should call `wanted()` after any other wait.
   * `failed` gets a sentence, or null if the user stopped the work.
   */
  async run(work, failed) {
    this.controller?.abort();
    const { signal } = (this.controller = new AbortController());
    const wanted = () => signal.throwIfAborted();
    const ask = async (job, order, heard) => {
      for await (const news of newsOf(job, order, signal)) {
        wanted();
        this.progress.hear(news);
        await heard(news);
      }
      wanted();
    };
    this.progress.begin(this, () => {
      this.cancel();
      failed(null);
    });
    try {
      await work(ask, wanted);
    } catch (error) {
      if (signal.aborted) return;
      failed(error instanceof Refusal ? error.message : `The page failed: ${error.message}`);
      if (!(error instanceof Refusal)) console.error(error);
    } finally {
      if (!signal.aborted) this.cancel();
    }
  }
}

/** What a job is doing, and the button that stops it. */
class Progress {
  constructor(job) {
    const root = job.querySelector(".progress");
    const [text, button, bar] = root.children;
    Object.assign(this, { job, root, text, bar, stoppers: new Map() });
    button.onclick = () => [...this.stoppers.values()].forEach((stop) => stop());
  }

  begin(lane, stop) {
    if (!this.stoppers.size) this.hear({ stage: "Working" });
    this.stoppers.set(lane, stop);
    this.show();
  }

  end(lane) {
    this.stoppers.delete(lane);
    this.show();
  }

  show() {
    this.root.hidden = !this.stoppers.size;
    this.job.dataset.busy = this.stoppers.size > 0;
  }

  hear({ stage, share, compiling }) {
    if (stage || compiling) {
      const text = compiling ? COMPILING : `${stage}…`;
      if (text !== this.text.textContent) this.text.textContent = text;
      this.bar.removeAttribute("value");
    }
    if (share < 1) this.bar.value = share;
    else if (share) this.bar.removeAttribute("value");
  }
}
