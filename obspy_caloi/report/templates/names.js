// Where the reader has no font for a name, show its code in place of empty boxes.
(() => {
  const pen = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  pen.font = "24px system-ui, sans-serif";
  const looks = new Map();
  const look = (letter) => {
    if (!looks.has(letter)) {
      pen.clearRect(0, 0, 40, 40);
      pen.fillText(letter, 4, 30);
      looks.set(letter, pen.getImageData(0, 0, 40, 40).data.join());
    }
    return looks.get(letter);
  };
  const isBox = (letter) => letter > "\x7f" && look(letter) === look("\u{10FFFF}");
  const lost = Object.entries(JSON.parse(document.getElementById("codes").textContent))
    .filter(([name]) => [...name].some(isBox))
    .sort(([one], [other]) => other.length - one.length);
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (lost.length && walker.nextNode()) {
    const node = walker.currentNode;
    if (/[^\0-\x7f]/.test(node.data) && !node.parentElement.closest("script")) {
      // A line that is quoted as printed shows what was changed in it.
      const shown = (code) => (node.parentElement.closest("code") ? `[${code}]` : code);
      for (const [name, code] of lost) node.data = node.data.split(name).join(shown(code));
    }
  }
  if (lost.length) {
    const note = " This browser has no font for some names, so their codes stand in.";
    document.querySelector("footer").append(note);
  }
})();
