"""What a fit returns, with its tables and its stored form."""
