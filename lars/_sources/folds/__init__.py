"""Which of the data's rows go in which fold."""
