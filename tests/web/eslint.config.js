import js from "@eslint/js";

const browser = ["document", "fetch", "location", "URLSearchParams"];

export default [
  js.configs.recommended,
  { languageOptions: { globals: Object.fromEntries(browser.map((name) => [name, "readonly"])) } },
];
