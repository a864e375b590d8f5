// Light or dark: as the system has it, until the button says otherwise.

const THEME = "sublattice-theme";
const systemDark = matchMedia("(prefers-color-scheme: dark)");
const root = document.documentElement;
const button = document.getElementById("theme");

function apply() {
  const theme = localStorage.getItem(THEME) ?? (systemDark.matches ? "dark" : "light");
  root.dataset.theme = theme;
  root.classList.toggle("dark-mode", theme === "dark"); // Swagger UI's name for it
  button.textContent = theme === "dark" ? "Light" : "Dark";
  button.setAttribute("aria-label", `Switch to the ${button.textContent.toLowerCase()} theme`);
  dispatchEvent(new Event("themechange"));
}

button.addEventListener("click", () => {
  localStorage.setItem(THEME, root.dataset.theme === "dark" ? "light" : "dark");
  apply();
});
systemDark.addEventListener("change", apply);
apply();
