"""What every kind of study is built on: the plugin protocol, the document and its undo, the page, the table editor."""
