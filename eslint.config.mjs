import js from "@eslint/js";
import globals from "globals";

export default [
  // The classic scripts are older than this linter.
  { ignores: ["**/*.js", ".venv/"] },
  js.configs.recommended,
  {
    languageOptions: {
      globals: { ...globals.browser, elaan: "readonly", dash_clientside: "readonly", Plotly: "readonly" },
    },
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" },
  },
];
