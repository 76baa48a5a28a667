// A link to a name's source may lead to a folded cell, which then opens.
function openTarget() {
  const target = document.getElementById(location.hash.slice(1));
  target?.querySelector(":scope > details")?.setAttribute("open", "");
}
addEventListener("DOMContentLoaded", openTarget);
addEventListener("hashchange", openTarget);

// A phone shows no scroll bars, so an equation or a table that is cut says that it scrolls.
const MAY_SCROLL = "div.math, p:has(mjx-container), .pst-scrollable-table-container, .text_html";

function markWhatScrolls() {
  document.querySelectorAll(".scroll-hint").forEach(hint => hint.remove());
  const overflows = box => box.scrollWidth > box.clientWidth + 2;
  const isCut = box => [box, ...box.querySelectorAll("mjx-container[display]")].some(overflows);
  const boxes = [...document.querySelectorAll(`.bd-article :is(${MAY_SCROLL})`)];
  for (const box of boxes.filter(isCut)) {
    box.insertAdjacentHTML("afterend", '<div class="scroll-hint">scroll for the rest →</div>');
  }
}
addEventListener("resize", markWhatScrolls);
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  markWhatScrolls();
});
