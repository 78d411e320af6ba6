"""What the program answers: the plan, and what is wrong with a project."""
