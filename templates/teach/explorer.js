// Shows the state that the sliders select. Every path and number was computed in Python.
(function (explorer) {
  "use strict";
  const data = JSON.parse(explorer.querySelector("script[type='application/json']").textContent);
  const inputs = Array.from(explorer.querySelectorAll("input"));
  // A part that does not depend on a slider has one entry for all its positions.
  const pick = (entries, input) => entries[entries.length > 1 ? input.valueAsNumber : 0];

  function show() {
    inputs.forEach((input, i) => {
      const words = pick(data.sliders[i].texts, input);
      input.setAttribute("aria-valuetext", words);
      input.previousElementSibling.textContent = words;
    });
    for (const part of explorer.querySelectorAll("[data-part]")) {
      const content = pick(pick(data.parts[part.dataset.part], inputs[0]), inputs[1]);
      if (part instanceof SVGElement) part.setAttribute("d", content);
      else if (part.textContent !== content) part.textContent = content;
    }
  }

  function follow(area, event) {
    const box = area.getBoundingClientRect();
    const side = area.querySelector("svg").viewBox.baseVal.width;
    const place = ((event.clientX - box.left) / box.width) * side;
    const distances = area.dataset.places.split(" ").map((each) => Math.abs(each - place));
    inputs[area.dataset.slider].value = distances.indexOf(Math.min(...distances));
    show();
  }

  for (const area of explorer.querySelectorAll("[data-places]")) {
    area.addEventListener("pointerdown", (event) => {
      area.setPointerCapture(event.pointerId);
      // A finger may only mean to scroll the page, so it moves nothing until it slides sideways.
      if (event.pointerType !== "touch") follow(area, event);
    });
    area.addEventListener("pointermove", (event) => {
      const scrolls = event.pointerType === "touch" && Math.abs(event.movementY) > Math.abs(event.movementX);
      if (area.hasPointerCapture(event.pointerId) && !scrolls) follow(area, event);
    });
    area.addEventListener("click", (event) => follow(area, event));
  }
  for (const input of inputs) {
    input.disabled = false;
    input.addEventListener("input", show);
  }
  explorer.querySelector("button").addEventListener("click", () => {
    for (const input of inputs) input.value = input.defaultValue;
    show();
  });
  explorer.querySelector(".hint").hidden = false;
  explorer.classList.add("live");
  show();
})(document.currentScript.parentElement);
