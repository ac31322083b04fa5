"""Where letters come from: `sheets` with their text, printed `forms`, `folders` of images, and bitmap `pixels`."""
