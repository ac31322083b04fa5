"""The form that `vectorize template` prints, and reading it back from a photo. See docs/font-template.md."""
