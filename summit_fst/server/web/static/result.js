// One result in words: what was understood, or why nothing was.

import { byId, make, percent } from "./parts.js";
import { showPicture } from "./picture.js";
import { play, setSound } from "./player.js";

const FAINT = 0.01;
const CLIPPED = 0.999;
let drawing = new AbortController();

export function headline(result) {
  if (result.status === "match") return result.text;
  return result.status === "no_match" ? "Not understood" : "No speech";
}

export function level({ seconds, peak }) {
  if (seconds == null || peak == null) return "";
  const length = `${seconds.toFixed(1)}\xa0s`;
  if (peak === 0) return `${length}, completely silent`;
  const remark = peak < FAINT ? ", very faint" : peak > CLIPPED ? ", too loud" : "";
  return `${length}, peak\xa0${Math.round(20 * Math.log10(peak))}\xa0dB${remark}`;
}

const clock = (seconds) => `${Math.floor(seconds / 60)}:${`${Math.floor(seconds % 60)}`.padStart(2, "0")}`;

function meaning(result) {
  const slots = Object.entries(result.slots).map(([name, value]) =>
    make("li", "", `${name}: `, make("b", "", value)));
  const others = result.alternatives.map((other) => `“${other.text}” (${percent(other.confidence)})`);
  return [
    slots.length > 0 && make("ul", "slots", ...slots),
    result.semantics !== null && make("p", "", "Meaning: ", make("code", "", JSON.stringify(result.semantics))),
    others.length > 0 && make("p", "quiet others", `Less likely: ${others.join(", ")}`),
  ];
}

function rejection(result, reasons) {
  if (result.status === "no_speech") {
    return [make("p", "", "There was only silence or noise. Check the microphone, its volume and its sample rate.")];
  }
  const [nearest] = result.alternatives;
  return [
    make("p", "", nearest
      ? `The nearest sentence was “${nearest.text}”, but a confidence of ${percent(nearest.confidence)} is too low to act on.`
      : "There was speech, but no sentence of the grammar came near it."),
    reasons.length > 0 && make("ul", "reasons", ...reasons.map((reason) => make("li", "", reason))),
  ];
}

function playable(word) {
  const button = make("button", "", word.word);
  button.title = "Play this word";
  button.onclick = () => play(word);
  return [button, " "];
}

function sentence(result, hasSound) {
  if (result.status !== "match") return make("p", "sentence bad", headline(result));
  const isWordForWord = result.words.map(({ word }) => word).join(" ") === result.text;
  const words = hasSound && isWordForWord ? result.words.flatMap(playable) : [result.text, " "];
  const sureness = [`confidence ${percent(result.confidence)}`, result.rule && `rule <${result.rule}>`];
  return make("p", "sentence", ...words, make("span", "quiet", sureness.filter(Boolean).join(", ")));
}

async function showPart(part, place, source) {
  drawing.abort();
  const { signal } = (drawing = new AbortController());
  const sound = part?.sound_start !== undefined && source.sound(part, place);
  byId("result").replaceChildren(...(part ? [
    sentence(part.result, sound),
    ...(part.result.status === "match" ? meaning : rejection)(part.result, part.reasons),
  ].filter(Boolean) : []));
  setSound(sound, part?.sound_start);
  showPicture(part);
  if (!sound || part.picture !== undefined) return;
  try {
    part.picture = await source.picture(part, place, signal);
    if (!signal.aborted) showPicture(part);
  } catch (error) {
    if (!signal.aborted) byId("result").append(make("p", "bad", `There is no picture. ${error.message}`));
  }
}

// `source` has the `name` of where it came from, and gets each part's `sound` and `picture`.
export function showResult(answer, source) {
  const { parts, note } = answer;
  const about = [answer.grammar, level(answer)].filter(Boolean).map((text) => ` · ${text}`);
  byId("source").replaceChildren(make("b", "", source.name), ...about);
  byId("note").textContent = note ?? "";
  const choices = parts.map(({ result }, place) => {
    const button = make("button", result.status === "match" ? "" : "bad",
      make("span", "quiet", clock(result.start ?? 0)), " ", headline(result));
    button.setAttribute("aria-current", place === 0);
    button.onclick = () => {
      for (const other of choices) other.setAttribute("aria-current", other === button);
      showPart(parts[place], place, source);
    };
    return button;
  });
  byId("utterances").hidden = parts.length < 2;
  byId("utterances").replaceChildren(
    make("p", "quiet", `This long recording was split at its pauses into ${parts.length} parts. Choose one.`),
    make("ol", "", ...choices.map((button) => make("li", "", button))),
  );
  showPart(parts[0], 0, source);
}
