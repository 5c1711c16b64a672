// Tells a browser older than Safari 14.1, Chrome 88 or Firefox 79 so. Written as they would have it: no module, no const.

(function () {
  function isRecentEnough() {
    try {
      document.querySelector(":is(main)");
      return Boolean(CSS.supports("inset", "0") && Element.prototype.replaceChildren && Promise.any);
    } catch (error) {
      return false;
    }
  }

  if (isRecentEnough()) return;
  var main = document.getElementById("main");
  var notice = document.createElement("div");
  notice.className = "notice error";
  notice.setAttribute("role", "alert");
  notice.textContent =
    "This browser is too old for SoilBench, and readings typed here may not be saved. " +
    "Use Safari 14.1 (iOS 14.5), Chrome or Edge 88, Firefox 79, or a later one.";
  main.insertBefore(notice, main.firstChild);
})();
