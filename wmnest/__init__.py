"""Drug and stimulation experiments on circuit models of memory."""
