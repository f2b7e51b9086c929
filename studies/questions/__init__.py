"""An analyst's questions: what would help, what if, and whether the model is right."""
