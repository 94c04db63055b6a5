// Whatever must print on one page gets the largest type at which it fits both A4 and Letter.
// Only the browser can tell, since typefaces differ. Below the least size, it runs on instead.
{
  const MOST_PX = 15, LEAST_PX = 9, HEIGHT_PX = 945;  // Letter, less the margins and a little more
  const pages = [...document.querySelectorAll(".one-page")];
  for (const page of pages) {
    page.classList.add("on-paper");
    let size = MOST_PX;
    do page.style.setProperty("--type", `${size}px`);
    while ((page.offsetHeight > HEIGHT_PX || page.scrollWidth > page.offsetWidth) && (size -= 0.25) >= LEAST_PX);
    page.classList.remove("on-paper");
  }
  addEventListener("beforeprint", () => pages.forEach(page => page.classList.add("on-paper")));
  addEventListener("afterprint", () => pages.forEach(page => page.classList.remove("on-paper")));
}
