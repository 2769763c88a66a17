// The switch of units, and a button that saves each plot.

document.querySelector(".switch")?.addEventListener("change", (event) => {
  document.body.dataset.unit = event.target.value;
});

function save(figure) {
  const shown = [...figure.querySelectorAll("svg")].find((svg) => svg.getClientRects().length);
  const copy = shown.cloneNode(true);
  copy.querySelectorAll("[data-track]").forEach((dot) => dot.remove());
  const words = copy.getAttribute("aria-label").toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["plot"];
  const link = document.createElement("a");
  link.download = `${words.join("-").slice(0, 80)}.svg`;
  link.href = URL.createObjectURL(
    new Blob([new XMLSerializer().serializeToString(copy)], { type: "image/svg+xml" }),
  );
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

for (const figure of document.querySelectorAll("figure")) {
  const button = document.createElement("button");
  button.textContent = "Save SVG";
  button.addEventListener("click", () => save(figure));
  figure.append(button);
}
