"""The checks of the book's exercises, in one module for each chapter."""
