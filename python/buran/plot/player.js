"use strict";
for (const player of document.querySelectorAll(".player")) {
  const [button, choice, slider, counter] = player.querySelector(".controls").children;
  const films = [...player.querySelectorAll(".film")].map(film => [...film.children]);
  let shown = films[0][0];
  let timer = null;

  const show = () => {
    const frames = films[choice.selectedIndex];
    slider.max = frames.length - 1;
    shown.hidden = true;
    shown = frames[slider.valueAsNumber];
    shown.hidden = false;
    counter.value = `${slider.valueAsNumber + 1} / ${frames.length}`;
  };
  const advance = () => {
    slider.value = (slider.valueAsNumber + 1) % (Number(slider.max) + 1);
    show();
  };
  const play = playing => {
    clearInterval(timer);
    // A loop takes about four seconds, at 2.5 to 25 frames a second.
    const interval = Math.min(400, Math.max(40, 4000 / slider.max));
    timer = playing ? setInterval(advance, interval) : null;
    button.textContent = playing ? "Pause" : "Play";
  };

  button.addEventListener("click", () => play(timer === null));
  choice.addEventListener("change", show);
  slider.addEventListener("input", () => {
    play(false);
    show();
  });
  show();
}
