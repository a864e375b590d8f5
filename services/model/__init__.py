"""The exact model, and what every engine needs beside it: budgets, progress and errors."""
