// One slider moves every picture to its frame that is nearest in time.
const clock = document.getElementById("clock");
const figures = [...document.querySelectorAll(".field")];
const moments = clock ? [...clock.querySelectorAll("data")] : [];
const slider = clock?.querySelector("input");

function show() {
  const moment = moments[slider?.value];
  const distance = (frame) => (moment ? Math.abs(frame.dataset.time - moment.value) : 0);
  if (moment) clock.querySelector("output").textContent = moment.textContent;
  for (const figure of figures) {
    figure.querySelectorAll(".layer").forEach((layer, index) => {
      layer.toggleAttribute("hidden", index !== figure.querySelector("select").selectedIndex);
      const frames = [...layer.querySelectorAll("[data-time]")];
      const nearest = frames.reduce((best, frame) => (distance(frame) <= distance(best) ? frame : best));
      frames.forEach((frame) => frame.toggleAttribute("hidden", frame !== nearest));
    });
  }
}

let timer = null;
clock?.querySelector("button").addEventListener("click", ({ target }) => {
  const step = () => {
    slider.value = (Number(slider.value) + 1) % moments.length;
    show();
  };
  timer = timer ? clearInterval(timer) : setInterval(step, 250);
  target.textContent = timer ? "Pause" : "Play";
});
document.addEventListener("input", show);
show();
