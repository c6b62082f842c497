// Long work on the server: starting it, its progress, cancelling it, and its files.

import { button, element, embed, part, problemItems, request, save, work } from "./common.js";
import { field, showProblems } from "./form.js";

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const start = (job) => request("POST", "/jobs", JSON.stringify({ ...job, options: { ...job.options, units: work.units ?? "" } }));

/** Until it is over, or `onRunning` returns false. */
async function follow(key, onRunning = () => true) {
  for (;;) {
    const status = await request("GET", `/jobs/${key}`);
    if (status.state !== "running" || !onRunning(status)) return status;
    await pause(250);
  }
}

export async function runToFile(job, isWanted) {
  const { key, problems } = await start(job);
  const status = key ? await follow(key) : { problems };
  const addresses = (status.files ?? []).filter(isWanted).map((name) => `/jobs/${key}/${encodeURIComponent(name)}`);
  return { address: addresses[0], addresses, problems: status.problems };
}

export const reportFrame = (key) => embed(element("iframe", { title: "Report", sandbox: "allow-same-origin" }), { src: `/jobs/${key}/report.html` });

/** A form of a command's options, a button that runs it, and the place for its result. */
export class JobPanel {
  /** `state` keeps `values` and the `job`. `makeJob` gets the values; `showResult` gives what follows the downloads. */
  constructor(page, makeJob, showResult = async (key) => [reportFrame(key)]) {
    Object.assign(this, { form: part(page, "options"), result: part(page, "result"), makeJob, showResult, turn: 0 });
    this.problems = element("ul", { className: "problems", role: "alert" });
    this.form.onsubmit = (event) => {
      event.preventDefault();
      this.run();
    };
  }

  /** `fileOf` gives whatever the result depends on, beside the options and the units. */
  use(state, options, verb, invitation, fileOf = () => "") {
    Object.assign(this, { state, invitation, inputOf: () => JSON.stringify([fileOf(), state.values, work.units ?? ""]) });
    state.values ??= {};
    this.fields = new Map(options.map((option) => {
      state.values[option.name] ??= option.value ?? "";
      const made = field({ ...option, value: state.values[option.name] }, (value) => {
        state.values[option.name] = value;
        option.onchange?.();
        save();
        this.markStale();
      });
      return [option.name, made];
    }));
    const boxes = element("div", { className: "fields" }, ...[...this.fields.values()].map(({ box }) => box));
    this.form.replaceChildren(boxes, element("button", { className: "primary" }, verb), this.problems);
    this.show();
  }

  /** Forgets a result that is of other files. */
  reset() {
    if (this.state.job) request("DELETE", `/jobs/${this.state.job.key}`);
    delete this.state.job;
    save();
  }

  markStale() {
    this.result.classList.toggle("outdated", Boolean(this.state?.job) && this.state.job.input !== this.inputOf());
  }

  async run() {
    if (this.isStarting) return;
    this.isStarting = true;
    this.reset();
    const { state } = this;
    const job = await this.makeJob(state.values);
    const input = this.inputOf();
    const { key, problems } = job.problems ? job : await start(job);
    this.isStarting = false;
    if (key) state.job = { key, input };
    save();
    await this.show();
    if (problems) this.complain(problems);
  }

  complain(problems) {
    const find = (key) => {
      const name = key.replace(/^--/, "").replaceAll("_", "-");
      const byKey = [...this.fields].find(([own, { input }]) => own.startsWith("key") && input.value.trim().toLowerCase() === key);
      return key && (this.fields.get(name) ?? (byKey && this.fields.get(byKey[0].replace("key", "values"))));
    };
    showProblems(this.fields.values(), problems, find, this.problems);
  }

  wait(...children) {
    this.result.replaceChildren(element("div", { className: "waiting", role: "status" }, ...children));
  }

  async show() {
    const [turn, { job }] = [++this.turn, this.state];
    this.complain([]);
    if (!job) return this.wait(this.invitation);
    const [words, bar] = [element("span", {}, "Starting…"), element("progress", { ariaLabel: "Progress" })];
    this.wait(words, bar, button("Cancel", () => request("DELETE", `/jobs/${job.key}`)));
    const status = await follow(job.key, ({ done, total }) => {
      if (total) Object.assign(bar, { max: total, value: done });
      words.textContent = !total ? "Calculating…" : done < total ? `Calculating: ${done} of ${total} parts` : "Writing the report…";
      return turn === this.turn;
    });
    const shown = status.files?.includes("report.html") ? await this.showResult(job.key) : null;
    if (turn !== this.turn) return;
    this.complain(status.state ? status.problems : []);
    if (!shown) {
      const listed = element("ul", { className: "problems" }, ...problemItems(status.problems));
      return status.state === "cancelled" ? this.wait("Cancelled.") : this.wait("There is no result.", listed);
    }
    const links = status.files.map((name) => element("a", { className: "download", href: `/jobs/${job.key}/${name}`, download: name }, name));
    const stale = element("div", { className: "verdict doubtful notice", role: "status" }, element("strong", {}, "OUT OF DATE"), " The input has changed since this was run. Run it again.");
    this.result.replaceChildren(stale, element("div", { className: "buttons" }, "Download:", ...links), ...shown);
    this.markStale();
  }
}
