// If the index was sorted or filtered, previous and next follow it and not the catalogue.
addEventListener("pageshow", () => {
  const steps = thisTab.get("steps") ?? [];
  const at = steps.findIndex(([file]) => new URL(file, ROOT).pathname === location.pathname);
  if (at < 0) return;
  const link = (rel, step, words) =>
    step
      ? Object.assign(document.createElement("a"), { rel, href: new URL(step[0], ROOT), textContent: words(step[1]) })
      : "";
  document.querySelector(".steps").replaceChildren(
    link("prev", steps[at - 1], (name) => `← Previous: ${name}`),
    `${at + 1} of ${steps.length}, as the index shows them`,
    link("next", steps[at + 1], (name) => `Next: ${name} →`),
  );
});
