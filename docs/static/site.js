// A link to a name's source may lead to a folded cell, which then opens.
function openTarget() {
  const target = document.getElementById(location.hash.slice(1));
  target?.querySelector(":scope > details")?.setAttribute("open", "");
}
addEventListener("DOMContentLoaded", openTarget);
addEventListener("hashchange", openTarget);
