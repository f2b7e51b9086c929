"""The public calls: plan or simulate one day, or run a study of many."""
