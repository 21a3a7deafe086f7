// Open the folds around the target of a link, and keep it in view while the maths is typeset.
(() => {
  function reveal() {
    const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
    if (!target) return;
    for (let node = target; node; node = node.parentElement) {
      if (node.tagName === "DETAILS") node.open = true;
    }
    target.scrollIntoView({ behavior: "instant" });
  }

  addEventListener("hashchange", reveal);
  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    // A reload or a step back restores the reader's own position.
    if (performance.getEntriesByType("navigation")[0]?.type === "navigate") reveal();
  });
})();
