// Plays the sound of the utterance that is shown: all of it, or one word.

import { byId } from "./parts.js";

const player = byId("player");
let start = 0; // of the sound, in the seconds of its recording
let word = null; // the stretch that is being played, in the player's seconds
let timer;

// `source` is an address or a Blob, or nothing if there is no sound.
export function setSound(source, soundStart) {
  if (player.src.startsWith("blob:")) URL.revokeObjectURL(player.src);
  [start, word, player.hidden] = [soundStart, null, !source];
  if (source) player.src = source instanceof Blob ? URL.createObjectURL(source) : source;
  else player.removeAttribute("src");
  player.load();
}

// The player's own "timeupdate" comes only four times a second, which is longer than a short word.
function stopAtEnd() {
  clearTimeout(timer);
  if (!word || player.paused) return;
  const left = (word.end - player.currentTime) / player.playbackRate;
  if (left > 0.005) {
    timer = setTimeout(stopAtEnd, 1000 * left);
  } else {
    word = null;
    player.pause();
  }
}

export function play(span) {
  if (player.hidden) return;
  word = { start: Math.max(span.start - start, 0), end: span.end - start };
  player.currentTime = word.start;
  player.play().then(stopAtEnd, () => {}); // Another click or result may interrupt it.
}

player.onseeking = () => {
  if (word && Math.abs(player.currentTime - word.start) > 0.05) word = null;
};
