// The latest utterances of all clients.

import { ask, byId, make, percent } from "./parts.js";
import { headline, level } from "./result.js";

const list = byId("history");
let rows = new Map();

function row(entry, onChoice) {
  const { result, note } = entry;
  const isMatch = result?.status === "match";
  const title = result ? headline(result) + (isMatch ? ` (${percent(result.confidence)})` : "") : note;
  const time = new Date(1000 * entry.time).toLocaleTimeString();
  const button = make("button", "",
    make("span", isMatch ? "good" : result && "bad", title),
    entry.reasons.length > 0 && make("span", "", entry.reasons[0] + (entry.reasons.length > 1 ? ", …" : "")),
    result && note && make("span", "", note),
    make("span", "quiet", [time, entry.file, entry.client, entry.grammar, level(entry)].filter(Boolean).join(" · ")));
  button.onclick = () => onChoice(entry.number);
  return make("li", "", button);
}

function about({ is_on: isOn, keeps_audio: keepsAudio, entries }) {
  if (!isOn) return "This list is turned off, because the server was started with history=0.";
  if (!entries.length) return "Nothing has been heard yet.";
  return keepsAudio
    ? "From this page and all other devices. Choose one to see it and hear it."
    : "From this page and all other devices. Choose one for details. To hear them too, start the server with keep_audio=true.";
}

// Rows that stay are not made again, so the keyboard's focus stays too.
export async function refreshHistory(onChoice, signal) {
  const answer = await ask("api/history", undefined, signal);
  const earlier = rows;
  rows = new Map();
  for (const entry of answer.entries.reverse()) {
    const key = `${entry.number} ${entry.time}`;
    rows.set(key, earlier.get(key) ?? row(entry, onChoice));
    if (!earlier.delete(key)) list.prepend(rows.get(key));
  }
  earlier.forEach((gone) => gone.remove());
  byId("kept").textContent = about(answer);
  return answer.home;
}
