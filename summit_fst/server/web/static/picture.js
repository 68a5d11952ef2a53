// Slots, words and phones, over the spectrogram and the segment graph.

import { spread } from "./labels.js";
import { byId, percent } from "./parts.js";
import { play } from "./player.js";

const NAMES_WIDTH = 88;
const NARROW = 560; // pixels, below which the rows' names are left out
const LEAST_PIXELS_A_SECOND = 110;
const MOST_PIXELS_A_SECOND = 900;
const PADDING = 8;
const SLOPE = 10; // the height in which a label's box narrows to its true times
// Each row's top and height.
const ROWS = {
  Slots: [1, 30], Words: [35, 48], Phones: [87, 22], Spectrogram: [113, 130], Segments: [247, 76],
  Seconds: [331, 18],
};
const ruler = document.createElement("canvas").getContext("2d");
const frame = byId("picture");
let shown = null;
let shownWidth = 0;

function add(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function doubtText({ heard, reason }) {
  if (reason === "other_speech") return "other voices";
  return heard ? `${heard}?` : reason;
}

function spectrogram({ columns, shades }, left, width) {
  const bytes = atob(shades);
  const image = new ImageData(columns, bytes.length / columns);
  for (let at = 0; at < bytes.length; at++) {
    image.data.fill(255 - bytes.charCodeAt(at), 4 * at, 4 * at + 3);
    image.data[4 * at + 3] = 255;
  }
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = [image.width, image.height];
  canvas.getContext("2d").putImageData(image, 0, 0);
  const [top, height] = ROWS.Spectrogram;
  const place = { left, top, width, height };
  for (const [name, pixels] of Object.entries(place)) canvas.style[name] = `${pixels}px`;
  return canvas;
}

function widthOf(text, font = "12px") {
  ruler.font = `${font} system-ui, sans-serif`;
  return ruler.measureText(text).width;
}

function sized(row, span, text, figure) {
  const letters = widthOf(text, row === "Words" ? "600 14px" : undefined);
  return { span, text, figure, width: PADDING + Math.max(letters, widthOf(figure ?? "")) };
}

// A label is never squeezed. Where it needs more room than its time gives, its box slopes.
function labelRow(parent, row, labels, x, [least, most]) {
  const [top, height] = ROWS[row];
  const placed = labels.map((label) => ({ ...label, from: x(label.span.start), to: x(label.span.end) }));
  placed.sort((one, other) => one.from - other.from);
  for (const { span, text, figure, from, to, left, right } of spread(placed, least, most)) {
    const [knee, bottom, middle] = [top + height - SLOPE, top + height, (left + right) / 2];
    const group = add(parent, "g", { class: "label" });
    group.onclick = () => play(span);
    add(group, "path", { class: "box", d: `M${left} ${top}H${right}V${knee}L${to} ${bottom}H${from}L${left} ${knee}Z` });
    const y = figure ? top + 12 : (top + knee) / 2 + 2;
    add(group, "text", { x: middle, y, class: row === "Words" ? "word" : "" }, text);
    if (figure) add(group, "text", { x: middle, y: top + 29, class: "figure" }, figure);
  }
}

function phoneRow(parent, phones, x) {
  const [y, height] = ROWS.Phones;
  for (const { label, start, end } of phones) {
    const width = x(end) - x(start);
    add(add(parent, "rect", { class: "box", x: x(start), y, width, height }), "title", {}, label);
    if (widthOf(label) < width) add(parent, "text", { x: x(start) + width / 2, y: y + height / 2 }, label);
  }
}

function segmentGraph(svg, path, picture, phones, x) {
  const [top, height] = ROWS.Segments;
  const floor = top + height;
  const longest = picture.segments.reduce((most, [start, end]) => Math.max(most, end - start), 0.1);
  const arch = (start, end) => {
    const rise = height * Math.min((end - start) / longest, 1);
    return `M${x(start)} ${floor}A${(x(end) - x(start)) / 2} ${rise} 0 0 1 ${x(end)} ${floor}`;
  };
  const all = picture.segments.map((span) => arch(...span));
  add(svg, "path", { class: "segments", d: all.join("") });
  add(svg, "path", { class: "landmarks", d: picture.landmarks.map((t) => `M${x(t)} ${floor}v7`).join("") });
  add(path, "path", { class: "path", d: phones.map(({ start, end }) => arch(start, end)).join("") });
}

function draw({ picture, result }) {
  const within = (spans) => spans.filter(({ start, end }) =>
    start !== null && end > picture.start && start < picture.end);
  const isMatch = result.status === "match";
  // The picture comes from a second search, which may prefer another of the poor sentences.
  const drawn = picture.words.map((word) => word.label).filter((label) => label !== "…").join(" ");
  const hasPath = isMatch || drawn === result.alternatives[0]?.text;
  const doubtedWords = result.doubts.filter(({ text }) => text).map((doubt) => ({ ...doubt, label: doubt.text }));
  const words = within(isMatch ? result.words : hasPath ? picture.words : doubtedWords);
  const spoken = ({ start, end }) => words.some((word) => word.start < end && start < word.end);
  const phones = isMatch
    ? words.flatMap((word) => word.phones).map((phone) => ({ ...phone, label: phone.phone }))
    : picture.phones.filter((phone) => hasPath && spoken(phone));

  const wordLabels = words.map((word) =>
    sized("Words", word, word.word ?? word.label, isMatch ? percent(word.confidence) : undefined));
  const slotLabels = within(result.entities).map((entity) => sized("Slots", entity, entity.name));
  const doubts = within(result.doubts);
  const doubtLabels = doubts.map((doubt) => sized("Slots", doubt, doubtText(doubt)));

  const isNarrow = frame.clientWidth < NARROW;
  const [margin, seconds] = [isNarrow ? 6 : NAMES_WIDTH, picture.end - picture.start];
  const room = frame.clientWidth - margin - 8;
  const needed = Math.max(...[wordLabels, slotLabels, doubtLabels].map((labels) =>
    labels.reduce((sum, label) => sum + label.width, 0)));
  // What must be scrolled anyway gets room enough for its labels to stay near their sound.
  const least = Math.max(needed, LEAST_PIXELS_A_SECOND * seconds);
  const width = least > room ? 2 * least : Math.max(Math.min(room, MOST_PIXELS_A_SECOND * seconds), least);
  const x = (time) => +(margin + width * (time - picture.start) / seconds).toFixed(1);
  const bounds = [margin, margin + width];

  const svg = add(document.createDocumentFragment(), "svg", {
    width: Math.floor(margin + width) + 6, height: ROWS.Seconds[0] + ROWS.Seconds[1], role: "img",
    "aria-label": "The words and their phones, over the spectrogram",
  });
  for (const [name, [top, height]] of isNarrow ? [] : Object.entries(ROWS)) {
    add(svg, "text", { class: "name", x: 0, y: top + height / 2 }, name === "Slots" && !isMatch ? "Doubts" : name);
  }
  const step = width / seconds > 220 ? 0.25 : 0.5;
  for (let tick = step * Math.ceil(picture.start / step); x(tick) < margin + width - 12; tick += step) {
    add(svg, "text", { class: "time", x: x(tick), y: ROWS.Seconds[0] + 9 }, `${tick}`);
  }
  const path = add(svg, "g", { class: isMatch ? "match" : "rejected" });
  segmentGraph(svg, path, picture, phones, x);
  svg.append(path); // The best path lies over the other segments.
  const [top, height] = ROWS.Spectrogram;
  const edges = new Set(words.flatMap(({ start, end }) => [start, end]));
  add(path, "path", { class: "edges", d: [...edges].map((t) => `M${x(t)} ${top}v${height}`).join("") });
  phoneRow(path, phones, x);
  const doubted = add(svg, "g", { class: "doubt" });
  for (const { start, end } of doubts) {
    const y = ROWS.Words[0];
    add(doubted, "rect", { class: "box", x: x(start), y, width: Math.max(x(end) - x(start), 4), height: top + height - y });
  }
  labelRow(path, "Words", wordLabels, x, bounds);
  labelRow(add(svg, "g", { class: "slot" }), "Slots", slotLabels, x, bounds);
  labelRow(doubted, "Slots", doubtLabels, x, bounds);
  frame.replaceChildren(spectrogram(picture.spectrogram, margin, width), svg);
  frame.scrollLeft = words.length && x(words[0].start) > frame.clientWidth / 2 ? x(words[0].start) - 40 : 0;
  shownWidth = frame.clientWidth;
}

export function showPicture(part) {
  shown = part?.picture ? part : null;
  frame.hidden = byId("legend").hidden = !shown;
  if (shown) draw(shown);
  else frame.replaceChildren();
}

addEventListener("resize", () => shown && frame.clientWidth !== shownWidth && draw(shown));
