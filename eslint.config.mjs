import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/bin", "**/obj"] },
  js.configs.recommended,
  { rules: { "max-len": ["error", { code: 120 }] } },
  { files: ["src/**/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
];
