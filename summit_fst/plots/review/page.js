// Times are those of the recording, of which a section's player has only an excerpt.
let playing = null;

function connect(section, audio) {
  const offset = Number(section.dataset.start);
  const rows = [...section.querySelectorAll(".row")].map((row) => {
    const { x, width } = row.querySelector("image");
    const start = Number(row.dataset.start), end = Number(row.dataset.end);
    return { row, start, end, left: x.baseVal.value, scale: width.baseVal.value / (end - start) };
  });
  let stopAt = Infinity;

  function follow() {
    const time = offset + audio.currentTime;
    if (time >= stopAt) audio.pause();
    for (const { row, start, end, left, scale } of rows) {
      const cursor = row.querySelector(".cursor");
      if (time < start || time >= end) cursor.removeAttribute("x");
      else cursor.setAttribute("x", left + (time - start) * scale);
    }
    if (!audio.paused) requestAnimationFrame(follow);
  }

  audio.addEventListener("play", () => {
    if (playing && playing !== audio) playing.pause();
    playing = audio;
    follow();
  });
  audio.addEventListener("pause", () => { if (audio.paused) stopAt = Infinity; });
  for (const { row, start, left, scale } of rows) {
    row.addEventListener("click", (event) => {
      // Words that were not found have no sound of their own, so their surroundings are played.
      const word = event.target.closest(".word");
      const margin = word?.classList.contains("missing") ? 0.5 : 0;
      const pointed = start + (event.clientX - row.getBoundingClientRect().left - left) / scale;
      stopAt = word ? Number(word.dataset.end) + margin : Infinity;
      audio.currentTime = Math.max((word ? Number(word.dataset.start) - margin : pointed) - offset, 0);
      audio.play().catch(() => {});  // It rejects if it is paused before it has begun.
    });
  }
}

// A browser has only so many players, so each is loaded when it comes into view.
const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) if (isIntersecting) target.preload = "auto";
}, { rootMargin: "300px" });
for (const audio of document.querySelectorAll("section audio")) {
  connect(audio.closest("section"), audio);
  watcher.observe(audio);
}
