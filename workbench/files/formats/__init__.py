"""One module or folder for each format. `registry` lists those of measuring programs, in the order they are tried."""
