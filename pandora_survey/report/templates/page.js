"use strict";
const STYLES = `fill stroke stroke-width stroke-dasharray stroke-linecap opacity
  font-size text-anchor`.split(/\s+/);

// A copy with its own styles, a background and a title, which needs nothing from this page.
function standingAlone(svg, title) {
  const copy = svg.cloneNode(true);
  const copies = copy.querySelectorAll("path, text");
  svg.querySelectorAll("path, text").forEach((shown, n) => {
    const style = getComputedStyle(shown);
    for (const name of STYLES) copies[n].setAttribute(name, style.getPropertyValue(name));
    copies[n].removeAttribute("class");
  });
  copy.querySelectorAll("a").forEach((link) => link.replaceWith(link.lastChild));
  const { width, height } = svg.viewBox.baseVal;
  const size = Math.min(13, (1.7 * width) / title.length);
  copy.insertAdjacentHTML("afterbegin", `<rect y="-26" width="100%" height="100%" fill="#fff"/>
    <text x="6" y="-9" font-size="${size}"></text>`);
  copy.querySelector("text").textContent = title;
  const own = { viewBox: `0 -26 ${width} ${height + 26}`, width, height: height + 26 };
  for (const name in own) copy.setAttribute(name, own[name]);
  copy.setAttribute("font-family", "sans-serif");
  return new XMLSerializer().serializeToString(copy);
}

for (const button of document.querySelectorAll(".save")) {
  button.onclick = () => {
    const [figure, name] = [button.closest("figure"), document.querySelector("h1").textContent];
    const svg = figure.querySelector("svg");
    const text = standingAlone(svg, `${name}: ${svg.getAttribute("aria-label")}`);
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
    link.download = `${name}-${figure.dataset.name}.svg`.replace(/[^\p{L}\p{N}.-]+/gu, "-");
    link.click();
  };
}

for (const button of document.querySelectorAll(".copy")) {
  button.onclick = async () => {
    const [source, said] = [document.getElementById("latex"), button.nextElementSibling];
    try {
      await navigator.clipboard.writeText(source.textContent);
      said.textContent = "Copied.";
    } catch {
      source.closest("details").open = true;
      getSelection().selectAllChildren(source);
      said.textContent = document.execCommand("copy") ? "Copied." : "Selected: now copy it.";
    }
  };
}

// The index's filters and order come along in the address.
const back = document.getElementById("back");
if (back) back.search = location.search;
