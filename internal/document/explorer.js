for (const explorer of document.querySelectorAll(".explorer")) {
  const grid = JSON.parse(explorer.dataset.tiles);
  const sliders = explorer.querySelectorAll("input");
  const show = () => {
    for (const slider of sliders) {
      const position = slider.parentNode.querySelectorAll("option")[slider.value].textContent;
      slider.parentNode.querySelector("output").textContent = position;
      slider.setAttribute("aria-valuetext", position);
    }
    const tiles = grid[sliders[0].value][sliders[1].value];
    explorer.querySelectorAll(".tiles > div").forEach((tile, i) => {
      const [label, value, note] = tile.children;
      label.textContent = tiles[i].label;
      value.textContent = tiles[i].value;
      note.textContent = tiles[i].note;
    });
  };
  explorer.addEventListener("input", show);
  show();
  explorer.hidden = false;
}
