// On a phone, the theme shows each list of contents in a drawer over the text. Choosing an entry closes it.
document.addEventListener("click", (event) => {
  event.target.closest("a[href]")?.closest("dialog[open]")?.close();
});
