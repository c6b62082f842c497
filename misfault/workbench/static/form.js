// Labelled fields, each with a place for its error.

import { element, problemItems } from "./common.js";

let count = 0;

/** `offers` names a list of suggestions; `among` makes it a choice of [value, text]. */
export function field({ label, value = "", hint = "", offers = "", wide = false, among = null }, oninput) {
  const id = `field-${++count}`;
  const input = among
    ? element("select", { id }, ...among.map(([choice, text]) => element("option", { value: choice }, text)))
    : element("input", { id, placeholder: hint, autocomplete: "off", spellcheck: false });
  if (!among || value) input.value = value;
  input.oninput = () => oninput(input.value);
  input.setAttribute("aria-describedby", `${id}-error`);
  if (offers) input.setAttribute("list", offers);
  const error = element("div", { id: `${id}-error`, className: "error", role: "alert" });
  const box = element("div", { className: wide ? "field wide" : "field" }, element("label", { htmlFor: id }, label), input, error);
  return { box, input, error };
}

/** Puts each problem under the field that `find` gives for it, and the others in the list. */
export function showProblems(fields, problems, find, list) {
  for (const { input, error } of fields) {
    input.removeAttribute("aria-invalid");
    error.textContent = "";
  }
  const others = [];
  for (const problem of problems) {
    const found = find(problem.key.toLowerCase());
    if (!found) {
      others.push(problem);
      continue;
    }
    found.input.setAttribute("aria-invalid", "true");
    found.error.textContent += `${found.error.textContent ? " " : ""}${problem.text}`;
    found.box.closest("details")?.setAttribute("open", "");
  }
  list.replaceChildren(...problemItems(others));
}
