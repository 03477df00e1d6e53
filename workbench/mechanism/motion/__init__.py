"""An instance of the whole mechanism: it is put together, and driven through its pairs' spaces."""
